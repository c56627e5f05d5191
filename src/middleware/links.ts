// The sign-in URL and the two buttons, for code that has no Express request.
import { z } from 'zod';
import { oneOf } from '../base/setting-checks.js';
import type { Language } from '../protocol/client.js';
import { UaePassError } from '../protocol/error.js';
import { checked } from '../protocol/options.js';
import { isTooLong, safeReturnTo, withReturnTo } from './http/return-to.js';
import { emitOutsideRequest } from './request/events.js';
import { loginPath } from './request/urls.js';
import type { Runtime } from './setup/runtime.js';
import { signInButtonHtml, type SignInButtonOptions } from './sign-in/button.js';
import { signOutButtonHtml } from './sign-out/button.js';

export interface LinkOptions {
  /** Where to land after signing in. One that is not safe is dropped. */
  returnTo?: string;
  /** UAE PASS's pages and ours follow it. Without it they follow the browser, and a button is in English. */
  language?: Language;
}

const signOutSchema = z.strictObject({ language: oneOf(['en', 'ar']).optional() }, 'must be an object');
const linkSchema = signOutSchema.extend({ returnTo: z.unknown().optional() });
const buttonSchema = linkSchema.extend({ appearance: oneOf(['black', 'white', 'auto']).optional() });

export function signInUrl(runtime: Runtime, options: LinkOptions = {}): string {
  return linkTo(runtime, runtime.signInPage ?? loginPath(runtime), checked(linkSchema, options));
}

export function signInButton(runtime: Runtime, options: LinkOptions & SignInButtonOptions = {}): string {
  const { appearance, ...link } = checked(buttonSchema, options);
  const href = linkTo(runtime, loginPath(runtime), link);
  return signInButtonHtml(runtime, { language: link.language ?? 'en', href, appearance });
}

export function signOutButton(runtime: Runtime, options: Pick<LinkOptions, 'language'> = {}): string {
  return signOutButtonHtml(runtime, checked(signOutSchema, options).language ?? 'en');
}

function linkTo(runtime: Runtime, path: string, { returnTo, language }: z.infer<typeof linkSchema>): string {
  const { basePath, redirectRules } = runtime;
  if (isTooLong(returnTo, basePath, redirectRules)) {
    const { code, message, hint } = new UaePassError(
      'return_to_dropped',
      'The link to return to is too long to keep.',
    );
    emitOutsideRequest(runtime, { type: 'refusal', code, message, hint });
  }
  const link = withReturnTo(path, safeReturnTo(returnTo, basePath, redirectRules));
  return language ? `${link}${link.includes('?') ? '&' : '?'}lang=${language}` : link;
}
