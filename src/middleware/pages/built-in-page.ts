import { hash } from 'node:crypto';
import type { Language } from '../../protocol/client.js';
import { Html, markup } from '../http/html.js';
import type { RequestState } from '../request/request-state.js';
import type { PageAction, ProblemPage } from '../setup/page.js';
import { PAGE_STYLE } from './page-style.js';

const POLICY = `default-src 'none'; style-src 'self' 'sha256-${hash('sha256', PAGE_STYLE, 'base64')}'; base-uri 'none'; frame-ancestors 'none'`;

export interface BuiltInPage {
  language: Language;
  title: string;
  /** Goes before the title in the tab, where a screen reader says it first. */
  alert?: string;
  /** This page in the other language. */
  translation: string;
  body: Html;
}

export function otherLanguage(language: Language): Language {
  return language === 'en' ? 'ar' : 'en';
}

/** Sends one of our own pages. It needs no view engine, asset or script, and brings its own policy. */
export function sendPage(
  { runtime, res }: RequestState,
  { language, title, alert, translation, body }: BuiltInPage,
): void {
  const { messages, formAction, origin, settings } = runtime;
  const other = otherLanguage(language);
  const logo = URL.parse(settings.logoUrl ?? '', origin);
  const images = `'self' data:${logo && /^https?:$/.test(logo.protocol) ? ` ${logo.origin}` : ''}`;
  res.set({
    'Content-Security-Policy': `${POLICY}; img-src ${images}; form-action ${formAction.join(' ')}`,
    'Referrer-Policy': 'same-origin',
    'X-Content-Type-Options': 'nosniff',
  });
  const service = runtime.serviceName[language];
  const page = markup`<!doctype html>
<html lang="${language}" dir="${language === 'ar' ? 'rtl' : 'ltr'}">
<head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>${alert && `${alert}: `}${title} – ${service}</title><link rel="icon" href="data:,"><style>${new Html(PAGE_STYLE)}</style></head>
<body><header><div><strong><bdi>${service}</bdi></strong>
<a lang="${other}" href="${translation}">${messages[other].languageName}</a></div></header>
<main><h1>${title}</h1>
${body}
</main></body></html>`;
  res.type('html').send(page.text);
}

/** A link or a one-button form. All but the main one are quiet. */
export function actionButton({ label, href, method }: PageAction, main: boolean): Html {
  const look = main ? 'button' : 'button quiet';
  return method === 'post'
    ? markup`<form method="post" action="${href}"><button class="${look}">${label}</button></form>`
    : markup`<a class="${look}" href="${href}">${label}</a>`;
}

/** The refusal page for a host that has no `onError`. */
export function sendProblemPage(request: RequestState, page: ProblemPage): void {
  const { language, title, message, actions, reference, diagnosis, translation } = page;
  const { messages, settings } = request.runtime;
  const logo = settings.logoUrl && markup`<img src="${settings.logoUrl}" alt="">`;
  // UAE PASS prescribes the look of a button that bears its words.
  const buttons = actions.map((action, index) =>
    action.label === messages[language].signIn && action.method === 'get'
      ? markup`<a class="button uaepass" href="${action.href}">${logo}${action.label}</a>`
      : actionButton(action, index === 0),
  );
  const body = markup`<p>${message}</p>
<div class="actions">${buttons}</div>
<p class="note end">${reference.label}: <bdi>${reference.value}</bdi></p>
${diagnosis && markup`<details><summary>${diagnosis.label}</summary><p lang="en" dir="ltr">${diagnosis.value}</p></details>`}`;
  sendPage(request, { language, title, translation: translation.href, body });
}
