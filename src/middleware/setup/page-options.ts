import { z } from 'zod';
import { text } from '../../base/setting-checks.js';
import type { Language } from '../../protocol/client.js';
import { MESSAGE_KEYS, type MessageOverrides } from '../messages/index.js';

/** The options of `uaePass()` that change the built-in pages. */
export interface PageOptions {
  /** Named on the refusal pages. The host name by default. */
  serviceName?: string | Record<Language, string>;
  /** Your own copy of the UAE PASS logo, for the button. */
  logoUrl?: string;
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
  logoUrl: text.optional(),
  messages: z.strictObject({ en: strings, ar: strings }).default({}),
};
