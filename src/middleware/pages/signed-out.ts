import type { Request } from 'express';
import { UaePassError } from '../../protocol/error.js';
import { noStore } from '../http/reply.js';
import { languageOf } from '../request/language.js';
import { type RequestState, RequestStateHolder } from '../request/request-state.js';

// The browser goes to UAE PASS and back before it shows a page, and the session is gone. So a cookie carries the news.
const COOKIE = 'signed-out';
const SECONDS = 60;

export function rememberSignOut({ runtime, res }: RequestState): void {
  if (runtime.settings.signedOutNotice) runtime.cookies.set(res, COOKIE, '1', SECONDS);
}

export function takeSignedOutNotice(request: RequestState): string | undefined {
  const { runtime, req, res } = request;
  if (runtime.cookies.get(req, COOKIE) !== '1') return undefined;
  runtime.cookies.clear(res, COOKIE);
  noStore(res);
  return request.signIn ? undefined : runtime.messages[languageOf(request)].signedOut;
}

/**
 * "You have signed out", as plain text in the request's language, on the first page that asks after a sign-out.
 * Otherwise `undefined`. It needs the option `signedOutNotice: true`.
 *
 * @example
 * app.get('/', (req, res) => res.render('home', { notice: signedOutNotice(req) }));
 */
export function signedOutNotice(req: Request): string | undefined {
  const request = RequestStateHolder.of(req);
  if (!request.runtime.settings.signedOutNotice) {
    throw new UaePassError('invalid_settings', 'signedOutNotice() needs the option signedOutNotice: true.');
  }
  return takeSignedOutNotice(request);
}
