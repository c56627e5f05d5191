import type { Request } from 'express';
import type { Language } from '../../protocol/client.js';
import { queryOf, single } from '../http/request-kind.js';
import { callAdvisoryHook } from './hooks.js';
import type { RequestState } from './request-state.js';

const COOKIE = 'lang';
const YEAR_SECONDS = 365 * 24 * 3600;

/** The application's choice, then `?lang=`, then the last `?lang=`, then Accept-Language, then English. */
export function languageOf(request: RequestState): Language {
  const { runtime, req } = request;
  return (
    request.language ??
    known(callAdvisoryHook(request, 'language')) ??
    askedFor(req) ??
    known(runtime.cookies.get(req, COOKIE)) ??
    known(req.acceptsLanguages('en', 'ar')) ??
    'en'
  );
}

export function rememberLanguage({ runtime, req, res }: RequestState): void {
  const language = askedFor(req);
  if (language) runtime.cookies.set(res, COOKIE, language, YEAR_SECONDS);
}

function askedFor(req: Request): Language | undefined {
  return req.originalUrl.includes('lang=') ? known(single(queryOf(req), 'lang')) : undefined;
}

function known(value: unknown): Language | undefined {
  return value === 'en' || value === 'ar' ? value : undefined;
}
