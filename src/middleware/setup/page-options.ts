import { z } from 'zod';
import { text } from '../../base/setting-checks.js';
import type { Language } from '../../protocol/client.js';
import { MESSAGE_KEYS, type MessageOverrides } from '../messages/index.js';

/** The options of `uaePass()` that change the built-in pages. */
export interface PageOptions {
  /** Named on the refusal pages. The host name by default. */
  serviceName?: string | Record<Language, string>;
  /** Your own copy of the UAE PASS logo: one for the black button and one for the white, or one for both. */
  logoUrl?: string | { onBlack: string; onWhite: string };
  /** Your own style sheet, which the built-in pages load after ours. A path that starts with `/`, or a whole URL. */
  stylesheetUrl?: string;
  /** Remembers a sign-out for a minute, so that `signedOutNotice()` and `sendSignInPage()` can tell the person. */
  signedOutNotice?: boolean;
  /** Replaces any of the strings. */
  messages?: MessageOverrides;
}

const strings = z
  .strictObject(Object.fromEntries(MESSAGE_KEYS.map((key) => [key, text.optional()])))
  .optional();

export const pageShape = {
  serviceName: z
    .union([text, z.strictObject({ en: text, ar: text })], 'must be text, or { en, ar }')
    .optional(),
  logoUrl: z
    .union([text, z.strictObject({ onBlack: text, onWhite: text })], 'must be text, or { onBlack, onWhite }')
    .optional(),
  // The pages are at several depths, so a relative path would find it from some of them only.
  stylesheetUrl: text
    .refine(
      (url) => /^(\/|https?:\/\/)/i.test(url) && URL.canParse(url, 'https://site.invalid'),
      'must be a path that starts with /, or an http(s) URL',
    )
    .optional(),
  signedOutNotice: z.boolean('must be true or false').optional(),
  messages: z.strictObject({ en: strings, ar: strings }).default({}),
};
