import type { Request, Response } from 'express';
import { Html, markup } from '../http/html.js';
import { noStore } from '../http/reply.js';
import { queryOf, single } from '../http/request-kind.js';
import { withReturnTo } from '../http/return-to.js';
import { otherLanguage, sendPage } from '../pages/built-in-page.js';
import { languageOf } from '../request/language.js';
import { loginPath, checkedReturnTo } from '../request/urls.js';
import { RequestStateHolder } from '../request/request-state.js';

export interface SignInButtonOptions {
  /** Where to land after signing in. */
  returnTo?: string;
  /** `black` by default; `white` has an outline; `auto` is white when the device is in dark mode. */
  appearance?: 'black' | 'white' | 'auto';
}

// The prescribed shape: black, or white with an outline; at least 140 × 30 pt; corners of 12 px.
const STYLE = `a.uaepass-button{display:inline-flex;align-items:center;justify-content:center;gap:.6em;box-sizing:border-box;
min-width:140pt;min-height:48px;padding:.6em 1.5em;border:1px solid #000;border-radius:12px;background:#000;color:#fff;
font-weight:600;text-align:center;text-decoration:none}
a.uaepass-button:hover{text-decoration:underline}
a.uaepass-button img{width:auto;height:24px}
a.uaepass-button-white{background:#fff;color:#000}
@media (prefers-color-scheme:dark){a.uaepass-button-auto{background:#fff;color:#000}}
`;

/**
 * The sign-in button as HTML, in the request's language. It links its own style sheet, so it works under a
 * strict content security policy, and it tells Turbo and htmx to leave it alone.
 *
 * @example
 * app.get('/', (req, res) => res.send(`<h1>Welcome</h1>${signInButton(req, { returnTo: '/private' })}`));
 */
export function signInButton(
  req: Request,
  { returnTo, appearance = 'black' }: SignInButtonOptions = {},
): string {
  const request = RequestStateHolder.of(req);
  const { runtime } = request;
  const { logoUrl } = runtime.settings;
  const language = languageOf(request);
  const href = loginPath(runtime, checkedReturnTo(request, returnTo));
  const logo = logoUrl && markup`<img src="${logoUrl}" alt="">`;
  return markup`<link rel="stylesheet" href="${runtime.paths.auth}/button.css"><a class="uaepass-button uaepass-button-${appearance}" lang="${language}" data-turbo="false" hx-boost="false" href="${href}">${logo}${runtime.messages[language].signIn}</a>`
    .text;
}

/**
 * Answers with a whole page that has the button, for a host with no sign-in page of its own.
 *
 * @example
 * app.get('/sign-in', (req, res) => sendSignInPage(req, res)); // With signInPage: '/sign-in'.
 */
export function sendSignInPage(req: Request, res: Response, options: { returnTo?: string } = {}): void {
  const request = RequestStateHolder.of(req);
  const language = languageOf(request);
  const text = request.runtime.messages[language];
  const returnTo = checkedReturnTo(request, options.returnTo ?? single(queryOf(req), 'returnTo'));
  const button = new Html(signInButton(req, { returnTo, appearance: 'auto' }));
  noStore(res);
  sendPage(request, {
    language,
    title: text.signInPageTitle,
    translation: withReturnTo(`?lang=${otherLanguage(language)}`, returnTo),
    body: markup`<p>${text.signInPageMessage}</p><div class="actions">${button}</div>`,
  });
}

export function sendButtonStyle(res: Response): void {
  res.set('Cache-Control', 'public, max-age=3600').type('css').send(STYLE);
}
