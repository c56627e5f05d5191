import { z } from 'zod';
import {
  credential,
  hook,
  listProblems,
  oneOf,
  problemsOf,
  serverUrl,
  type SettingProblem,
  webUrl,
  wholeNumber,
} from '../base/setting-checks.js';
import { type Environment, ENVIRONMENTS, ORIGINS, TRIAL_CLIENT } from './environments.js';
import { UaePassError } from './error.js';

export const TOKEN_REQUESTS = ['multipart', 'multipart-body', 'form'] as const;
export type TokenRequest = (typeof TOKEN_REQUESTS)[number];

/** How to reach UAE PASS. */
export interface ProviderOptions {
  environment: Environment;
  /** On staging, the published trial client by default. */
  clientId?: string;
  clientSecret?: string;
  /** Replaces the environment's origin; required for the simulator. Plain HTTP on loopback only. */
  providerUrl?: string;
  /** The shape of the token request. Default `multipart`, as in the official sample. */
  tokenRequest?: TokenRequest;
  /** Sends an S256 challenge. Default true; turn it off only if UAE PASS refuses it. */
  pkce?: boolean;
  /** Replaces the scope that is asked for. */
  scope?: string;
  /** The limit on each call to UAE PASS. Default 5000. */
  timeoutMs?: number;
  /** Your own fetch for the calls to UAE PASS. The limits on time and size still apply. */
  fetch?: typeof fetch;
}

export const clientId = credential.regex(/^[^\s:]*$/, 'must have no space or colon');
export const scope = credential.regex(
  /^[\x20\x21\x23-\x5b\x5d-\x7e]*$/,
  'must be scope names with spaces between',
);

/** A scheme and a slash, so that `localhost:3000/callback` is not taken for one. No credentials, query or fragment. */
const APP_URI = /^[a-z][a-z\d+.-]*:\/(?!\/[^/]*@)[^\s\p{C}?#\\]*$/iu;
const NOT_AN_APP = /^(https?|wss?|ftp|file|blob|data|about|javascript|vbscript):/i;

/** A web URL in its normal form, or a mobile app's own URI exactly as it is spelt. */
export const redirectUri = credential.transform((value, context) => {
  if (APP_URI.test(value) && !NOT_AN_APP.test(value)) return value;
  if (webUrl.safeParse(value).success) return new URL(value).href;
  context.addIssue(
    "must be an http:// or https:// URL, or have your app's own scheme, with no credentials, query or fragment",
  );
  return z.NEVER;
});

export const providerShape = {
  environment: oneOf(ENVIRONMENTS),
  clientId: clientId.optional(),
  clientSecret: credential.optional(),
  providerUrl: serverUrl.refine((url) => !/\/idshub\b/.test(url), 'must stop before /idshub').optional(),
  tokenRequest: oneOf(TOKEN_REQUESTS).default('multipart'),
  pkce: z.boolean('must be true or false').default(true),
  scope: scope.optional(),
  timeoutMs: wholeNumber(1, 60_000).default(5000),
  fetch: hook<typeof fetch>().optional(),
};

const isTrial = (value: unknown): boolean => credential.safeParse(value).data === TRIAL_CLIENT;

/** Rules between settings. They read the raw options, so that they are reported along with every other fault. */
export function providerProblems(options: Partial<ProviderOptions>): SettingProblem[] {
  const problems: SettingProblem[] = [];
  const { environment } = options;
  const trial =
    environment === 'staging' && options.clientId === undefined && options.clientSecret === undefined;
  if (!trial && environment && ENVIRONMENTS.includes(environment)) {
    if (options.clientId === undefined) problems.push({ setting: 'clientId', message: 'is required' });
    if (options.clientSecret === undefined && !isTrial(options.clientId)) {
      problems.push({ setting: 'clientSecret', message: 'is required' });
    }
  }
  if (environment === 'simulator' && options.providerUrl === undefined) {
    problems.push({ setting: 'providerUrl', message: 'is required for the simulator' });
  }
  if (environment === 'production') {
    const url = URL.parse(options.providerUrl ?? '');
    if (isTrial(options.clientId) || isTrial(options.clientSecret)) {
      problems.push({ setting: 'clientId', message: 'must not be the trial client in production' });
    }
    if (url?.protocol === 'http:' || ORIGINS.staging.some((origin) => origin === url?.origin)) {
      problems.push({ setting: 'providerUrl', message: 'must be HTTPS, and not staging, in production' });
    }
  }
  return problems;
}

/** Fills in what the environment implies. */
export function withProviderDefaults<T extends ProviderOptions>(
  options: T,
): T & Required<Pick<ProviderOptions, 'clientId' | 'clientSecret' | 'providerUrl'>> {
  return {
    ...options,
    clientId: options.clientId ?? TRIAL_CLIENT,
    clientSecret: options.clientSecret ?? TRIAL_CLIENT,
    providerUrl: new URL(options.providerUrl ?? ORIGINS[options.environment][0] ?? '').href.replace(
      /\/+$/,
      '',
    ),
  };
}

/** Parses options, or throws one `invalid_settings` error that lists their faults and `more`. */
export function checked<T>(schema: z.ZodType<T>, options: unknown, more: SettingProblem[] = []): T {
  const result = schema.safeParse(options);
  if (result.success && more.length === 0) return result.data;
  const problems = [...problemsOf(result.error), ...more];
  throw new UaePassError('invalid_settings', listProblems(problems), { problems });
}
