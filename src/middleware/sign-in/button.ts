import type { Request, Response } from 'express';
import { markup } from '../../html/markup.js';
import { otherLanguage } from '../../html/page.js';
import { BUTTON_STYLE, uaePassButton } from '../../html/uae-pass-button.js';
import type { Language } from '../../protocol/client.js';
import { noStore } from '../http/reply.js';
import { queryOf, single } from '../http/request-kind.js';
import { withReturnTo } from '../http/return-to.js';
import { sendPage } from '../pages/built-in-page.js';
import { takeSignedOutNotice } from '../pages/signed-out.js';
import { languageOf } from '../request/language.js';
import { loginPath, checkedReturnTo } from '../request/urls.js';
import { RequestStateHolder } from '../request/request-state.js';
import type { Runtime } from '../setup/runtime.js';

export interface SignInButtonOptions {
  /** Where to land after signing in. */
  returnTo?: string;
  /** `black` by default; `white` has an outline; `auto` is white when the device is in dark mode. */
  appearance?: 'black' | 'white' | 'auto';
}

/**
 * The sign-in button as HTML, in the request's language. It links its own style sheet, so it works under a
 * strict content security policy, and it tells Turbo and htmx to leave it alone.
 *
 * @example
 * app.get('/', (req, res) => res.send(`<h1>Welcome</h1>${signInButton(req, { returnTo: '/private' })}`));
 */
export function signInButton(req: Request, { returnTo, appearance }: SignInButtonOptions = {}): string {
  const request = RequestStateHolder.of(req);
  const href = loginPath(request.runtime, checkedReturnTo(request, returnTo));
  return signInButtonHtml(request.runtime, { language: languageOf(request), href, appearance });
}

export function signInButtonHtml(
  { paths, messages, settings: { logoUrl } }: Runtime,
  {
    language,
    href,
    appearance = 'black',
  }: { language: Language; href: string; appearance?: SignInButtonOptions['appearance'] },
): string {
  const button = uaePassButton({ label: messages[language].signIn, href, language, appearance, logoUrl });
  return markup`<link rel="stylesheet" href="${paths.auth}/button.css">${button}`.text;
}

/**
 * Answers with a whole page that has the button, for an application with no sign-in page of its own.
 *
 * @example
 * app.get('/sign-in', (req, res) => sendSignInPage(req, res)); // With signInPage: '/sign-in'.
 */
export function sendSignInPage(req: Request, res: Response, options: { returnTo?: string } = {}): void {
  const request = RequestStateHolder.of(req);
  const language = languageOf(request);
  const text = request.runtime.messages[language];
  const returnTo = checkedReturnTo(request, options.returnTo ?? single(queryOf(req), 'returnTo'));
  const button = uaePassButton({
    label: text.signIn,
    href: loginPath(request.runtime, returnTo),
    language,
    appearance: 'auto',
    logoUrl: request.runtime.settings.logoUrl,
  });
  // Koa starts every response at 404.
  if (res.statusCode === 404) res.statusCode = 200;
  noStore(res);
  sendPage(request, {
    language,
    title: text.signInPageTitle,
    notice: takeSignedOutNotice(request),
    translation: withReturnTo(`?lang=${otherLanguage(language)}`, returnTo),
    body: markup`<p>${text.signInPageMessage}</p><div class="actions">${button}</div>`,
  });
}

export function sendButtonStyle(res: Response): void {
  res.set('Cache-Control', 'public, max-age=3600').type('css').send(BUTTON_STYLE);
}
