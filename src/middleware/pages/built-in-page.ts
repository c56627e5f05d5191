import type { Html } from '../../html/markup.js';
import { otherLanguage, sendHtmlPage } from '../../html/page.js';
import type { FieldError } from '../../html/parts.js';
import { problemBody } from '../../html/problem.js';
import type { Language } from '../../protocol/client.js';
import { bannerFor } from '../messages/index.js';
import type { RequestState } from '../request/request-state.js';
import type { ProblemPage } from '../setup/page.js';

export interface BuiltInPage {
  language: Language;
  title: string;
  body: Html;
  /** The URL of this page in the other language. */
  translation?: string;
  notice?: string;
  errors?: readonly FieldError[];
}

/** Sends one of the middleware's own pages. It needs no view engine, asset or script. */
export function sendPage(
  { runtime, res }: RequestState,
  { translation, errors = [], ...page }: BuiltInPage,
): void {
  const { messages, formAction, settings } = runtime;
  const { logoUrl = [], stylesheetUrl, environment } = settings;
  const text = messages[page.language];
  const styleSheets = stylesheetUrl ? [stylesheetUrl] : [];
  const logos = typeof logoUrl === 'string' ? [logoUrl] : Object.values<string>(logoUrl);
  const { languageName } = messages[otherLanguage(page.language)];

  res.setHeader('Referrer-Policy', 'same-origin');
  sendHtmlPage(
    res,
    {
      ...page,
      service: runtime.serviceName[page.language],
      banner: bannerFor(environment, text),
      translation: translation ? { label: languageName, href: translation } : undefined,
      errors: { prefix: text.errorPrefix, heading: text.errorSummaryTitle, fields: errors },
      styleSheets,
    },
    {
      formAction,
      styleOrigins: originsOf(styleSheets, runtime.origin),
      imageOrigins: originsOf(logos, runtime.origin),
    },
  );
}

/** The refusal page for an application that has no `onError`. */
export function sendProblemPage(request: RequestState, page: ProblemPage): void {
  const { language, title, translation } = page;
  const body = problemBody(page, request.runtime.settings.logoUrl);
  sendPage(request, { language, title, translation: translation.href, body });
}

function originsOf(urls: string[], base: string): string[] {
  const origins = urls.map((url) => URL.parse(url, base)?.origin ?? '');
  return origins.filter((origin) => /^https?:/.test(origin));
}
