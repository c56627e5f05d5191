import ejs from 'ejs';
import type { Request, Response } from 'express';
import { safeReturnTo } from '../http/return-to.js';
import { languageOf } from '../request/language.js';
import { loginPath, VisitHolder } from '../request/visit.js';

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
 * strict content security policy.
 *
 * @example
 * app.get('/', (req, res) => res.send(`<h1>Welcome</h1>${signInButton(req, { returnTo: '/private' })}`));
 */
export function signInButton(
  req: Request,
  { returnTo, appearance = 'black' }: SignInButtonOptions = {},
): string {
  const visit = VisitHolder.visitOf(req);
  const { runtime } = visit;
  const { logoUrl } = runtime.settings;
  const language = languageOf(visit);
  const escape = ejs.escapeXML;
  return [
    `<link rel="stylesheet" href="${runtime.basePath}/auth/button.css">`,
    `<a class="uaepass-button uaepass-button-${escape(appearance)}" lang="${language}" `,
    `href="${escape(loginPath(runtime, safeReturnTo(returnTo, runtime.basePath)))}">`,
    logoUrl ? `<img src="${escape(logoUrl)}" alt="">` : '',
    `${escape(runtime.messages[language].signIn)}</a>`,
  ].join('');
}

export function sendButtonStyle(res: Response): void {
  res.set('Cache-Control', 'public, max-age=3600').type('css').send(STYLE);
}
