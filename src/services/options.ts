import { z } from 'zod';
import type { OnCall } from '../base/call-event.js';
import { redisUrl } from '../base/redis/address.js';
import { type RedisOptions, redisOptions, redisProblems } from '../base/redis/options.js';
import {
  credential,
  hook,
  listProblems,
  problemsOf,
  secrets,
  serverUrl,
  type SettingProblem,
  wholeNumber,
} from '../base/setting-checks.js';
import { ServiceError } from './error.js';

export interface ServiceOptions {
  /** Where the API is, with its path prefix. Tokens are sent to this origin only. */
  baseUrl: string;
  clientId: string;
  clientSecret: string;
  /** Replaces the service's usual token URL. */
  tokenUrl?: string;
  /** The limit on a token request, and on the wait for an API reply to begin. Default 10,000. */
  timeoutMs?: number;
  /** Shares one token between processes. Needs `secret`. */
  redisUrl?: string;
  /** For a Redis that needs more than its URL: rotating credentials, a client certificate, a password for the sentinels. */
  redisOptions?: RedisOptions;
  /** Seals the shared token. Of several, the first is used. */
  secret?: string | readonly string[];
  /** Your own fetch, for token requests and API calls. */
  fetch?: typeof fetch;
  /** Hears the time and outcome of each token request and API call. */
  onEvent?: OnCall;
}

const common = z.strictObject({
  baseUrl: serverUrl.transform((url) => new URL(url).href.replace(/\/+$/, '')),
  clientId: credential,
  clientSecret: credential,
  tokenUrl: serverUrl.optional(),
  timeoutMs: wholeNumber(1, 600_000).default(10_000),
  redisUrl: redisUrl.optional(),
  redisOptions: redisOptions.optional(),
  secret: secrets.optional(),
  fetch: hook<typeof fetch>().optional(),
  onEvent: hook<OnCall>().optional(),
});

export type Settings = z.output<typeof common>;

/** Checks the common options with a service's own `shape`, and throws one error that lists every problem. */
export function readOptions<Shape extends z.ZodRawShape>(
  service: string,
  options: ServiceOptions,
  { shape, problems = [] }: { shape: Shape; problems?: SettingProblem[] },
): Settings & z.output<z.ZodObject<Shape>> {
  const raw = { ...options };
  const result = common.extend(shape).safeParse(raw);
  const all = [...problemsOf(result.error), ...problems, ...redisProblems(raw)];
  if (raw.redisUrl !== undefined && raw.secret === undefined) {
    all.push({ setting: 'secret', message: 'is required with Redis' });
  }
  if (all.length === 0) return result.data as Settings & z.output<z.ZodObject<Shape>>;
  throw new ServiceError({ service, code: 'invalid_settings', message: listProblems(all), problems: all });
}
