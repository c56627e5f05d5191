import { z } from 'zod';
import { isUnexpanded, UNEXPANDED } from './unexpanded.js';

/** One thing wrong with the settings. The message never quotes the value, which may be a secret. */
export interface SettingProblem {
  setting: string;
  message: string;
}

export function isLoopback(url: URL): boolean {
  return /^(localhost|127(\.\d+){3}|\[::1\])$/.test(url.hostname);
}

export const text = z.string('is required, as text').min(1, 'must not be empty');

/** Without the line end of a file, or the marks that come along unseen when text is copied. */
const trim = (value: string): string =>
  value.replace(/^[\s\p{Bidi_Control}\u200B]+|[\s\p{Bidi_Control}\u200B]+$/gu, '');

/** An id or a secret that another system issued. Space round it is dropped. */
export const credential = z
  .string('is required, as text')
  .overwrite(trim)
  .min(1, 'must not be empty')
  .refine((value) => !isUnexpanded(value), { error: UNEXPANDED, abort: true });

export const hook = <T>(): z.ZodType<T> =>
  z.custom<T>((value) => typeof value === 'function', 'must be a function');

export const oneOf = <const T extends readonly [string, ...string[]]>(values: T): z.ZodType<T[number]> =>
  z.enum(values, `must be one of: ${values.join(', ')}`);

export function wholeNumber(min: number, max: number): z.ZodNumber {
  const message = `must be a whole number from ${min} to ${max}`;
  return z
    .number(message)
    .refine((value) => Number.isInteger(value) && value >= min && value <= max, message);
}

export const webUrl = z
  .string('is required, as a URL')
  .overwrite(trim)
  .refine((value) => !isUnexpanded(value), { error: UNEXPANDED, abort: true })
  .refine(
    (value) => {
      const url = URL.parse(value);
      return url && /^https?:$/.test(url.protocol) && !url.username && !url.password && !/[?#]/.test(value);
    },
    { error: 'must be an http:// or https:// URL with no credentials, query or fragment' },
  );

/** Where secrets are sent. */
export const serverUrl = webUrl.refine((value) => {
  const url = URL.parse(value);
  return url?.protocol !== 'http:' || isLoopback(url);
}, 'must use HTTPS; plain HTTP is for loopback only');

/**
 * One secret, or several with the newest first. One with space round it seals without the space, so that processes
 * agree however they read it, and still opens what was sealed with the space.
 */
export const secrets = z
  .union([text, z.array(text).min(1, 'must not be empty')], 'must be text, or a list of texts')
  .transform((value) => [...new Set([value].flat().flatMap((one) => [trim(one) || one, one]))]);

/** Catches what is short, repetitive, unexpanded or left over from an example. It cannot prove a secret random. */
export function isWeakSecret(secret: unknown): boolean {
  if (typeof secret !== 'string') return false;
  const key = trim(secret);
  const repeats = (key + key).indexOf(key, 1) < key.length;
  const placeholder = /change.?(me|this)|example|secret|password|keyboard|replace/i.test(key);
  const command = /openssl rand|\/dev\/u?random|randomBytes\(/.test(key);
  return key.length < 32 || new Set(key).size < 8 || repeats || placeholder || command || isUnexpanded(key);
}

export function problemsOf(error: z.ZodError | undefined): SettingProblem[] {
  return (error?.issues ?? []).flatMap((issue) =>
    issue.code === 'unrecognized_keys'
      ? issue.keys.map((key) => ({
          setting: [...issue.path, key].join('.'),
          message: 'is not a known setting',
        }))
      : [{ setting: issue.path.join('.') || 'options', message: issue.message }],
  );
}

export function listProblems(problems: readonly SettingProblem[]): string {
  return ['Wrong settings:', ...problems.map(({ setting, message }) => `  - ${setting} ${message}`)].join(
    '\n',
  );
}
