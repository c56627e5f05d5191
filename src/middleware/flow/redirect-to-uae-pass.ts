import type { Request } from 'express';
import { markup } from '../../html/markup.js';
import { actions } from '../../html/parts.js';
import { redirect } from '../http/reply.js';
import { isBackground, isBrowserScript, isNavigation } from '../http/request-kind.js';
import { sendPage } from '../pages/built-in-page.js';
import { languageOf } from '../request/language.js';
import type { RequestState } from '../request/request-state.js';

const TURBO_STREAM = 'text/vnd.turbo-stream.html';

/**
 * Answers a POST by sending the browser to UAE PASS. A script cannot follow a redirect there, so it is told the URL,
 * under `field` in JSON. Browsers hold each redirect after a form to the page's `form-action`, and helmet's default
 * would stop it without a word: unless the policy is seen to allow it, they get a page that moves on by itself.
 */
export function redirectToUaePass(request: RequestState, url: string, field: 'logoutUrl' | 'url'): void {
  const { runtime, req, res } = request;
  res.status(200);
  if (req.headers['hx-request']) res.set('HX-Redirect', url).end();
  else if (isTurboForm(req)) {
    const refresh = markup`<meta http-equiv="refresh" content="0; url=${url}">`;
    const stream = markup`<turbo-stream action="append" targets="head"><template>${refresh}</template></turbo-stream>`;
    res.type(TURBO_STREAM).send(stream.text);
  } else if (asksForUrl(req)) res.json({ [field]: url });
  else if (!isNavigation(req) || req.method === 'GET' || allowsRedirect(request)) redirect(res, url);
  else {
    const language = languageOf(request);
    const label = runtime.messages[language].continueToUaePass;
    res.setHeader('Refresh', `0; url=${url}`);
    sendPage(request, { language, title: label, body: actions([{ label, href: url }]) });
  }
}

/** Whether the browser itself goes where `redirectToUaePass` sends it. A script may ignore the URL that it is given. */
export function followsRedirect(req: Request): boolean {
  return !isBackground(req) || !!req.headers['hx-request'] || isTurboForm(req);
}

/** Turbo has no header for leaving the site, but a stream can add to the page's head, under any policy. */
function isTurboForm(req: Request): boolean {
  return req.headers.accept?.includes(TURBO_STREAM) ?? false;
}

function asksForUrl(req: Request): boolean {
  return isBrowserScript(req) && (req.headers.accept?.includes('application/json') ?? false);
}

/** No policy on this response proves nothing: a later middleware or a proxy may set one on the pages. */
function allowsRedirect({ runtime, res }: RequestState): boolean {
  const policy = res.getHeader('Content-Security-Policy');
  if (policy === undefined) return false;
  const allowed = /form-action([^;,]*)/i.exec(String(policy))?.[1]?.split(' ');
  return (
    !allowed || runtime.formAction.every((source) => source === runtime.origin || allowed.includes(source))
  );
}
