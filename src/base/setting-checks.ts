import { z } from 'zod';

/** One thing wrong with the settings. The message never quotes the value, which may be a secret. */
export interface SettingProblem {
  setting: string;
  message: string;
}

export function isLoopback(url: URL): boolean {
  return /^(localhost|127(\.\d+){3}|\[::1\])$/.test(url.hostname);
}

export const text = z.string('is required, as text').min(1, 'must not be empty');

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

export const webUrl = z.string('is required, as a URL').refine(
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

/** One secret, or several with the newest first. */
export const secrets = z
  .union([text, z.array(text).min(1, 'must not be empty')], 'must be text, or a list of texts')
  .transform((value) => [value].flat());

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
