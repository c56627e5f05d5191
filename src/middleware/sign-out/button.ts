import type { Request } from 'express';
import { markup } from '../../html/markup.js';
import type { Language } from '../../protocol/client.js';
import { languageOf } from '../request/language.js';
import { RequestStateHolder } from '../request/request-state.js';
import type { Runtime } from '../setup/runtime.js';

/**
 * The sign-out form as HTML, in the request's language. It tells Turbo and htmx to leave it alone, so that the
 * browser itself goes on to UAE PASS. Style it through its class, `uaepass-sign-out`.
 *
 * @example
 * app.get('/private', requireSignIn(), (req, res) => res.send(`<h1>Your page</h1>${signOutButton(req)}`));
 */
export function signOutButton(req: Request): string {
  const request = RequestStateHolder.of(req);
  return signOutButtonHtml(request.runtime, languageOf(request));
}

export function signOutButtonHtml({ paths, messages }: Runtime, language: Language): string {
  return markup`<form method="post" action="${paths.auth}/logout" class="uaepass-sign-out" data-turbo="false" hx-boost="false"><button lang="${language}">${messages[language].signOut}</button></form>`
    .text;
}
