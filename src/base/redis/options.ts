import { createSecureContext } from 'node:tls';
import { z } from 'zod';
import { failureCode } from '../failure-code.js';
import { credential, hook, type SettingProblem } from '../setting-checks.js';
import { parseRedisUrl } from './address.js';

export interface RedisCredentials {
  /** By default the user in the URL, or else Redis's default user. */
  username?: string;
  password: string;
}

type Pem = string | Buffer | (string | Buffer)[];

/**
 * What a hosted Redis may need beside its URL.
 *
 * @example
 * const redisOptions = { credentials: async () => ({ username: 'portal', password: await currentToken() }) };
 */
export interface RedisOptions {
  /** Called for each new connection. What it gives is used in place of the URL's user and password. */
  credentials?: () => RedisCredentials | Promise<RedisCredentials>;
  /** For `rediss://`: your client certificate with its key, and the authorities to trust, each as PEM. */
  tls?: { cert?: Pem; key?: Pem; ca?: Pem };
  /** The sentinels' password, where it is not the servers'. */
  sentinelPassword?: string;
}

/** Node ignores a `ca` that it cannot read, so a file's name in place of its contents would go unnoticed. */
function pem(label: string): z.ZodType<Pem> {
  const isPem = (value: unknown): boolean =>
    (typeof value === 'string' || Buffer.isBuffer(value)) && value.includes(`${label}-----`);
  return z.custom<Pem>(
    (value) => [value].flat().length > 0 && [value].flat().every(isPem),
    `must be the contents of a PEM file that holds a ${label.toLowerCase()}`,
  );
}

const tls = z
  .strictObject({
    cert: pem('CERTIFICATE').optional(),
    key: pem('PRIVATE KEY').optional(),
    ca: pem('CERTIFICATE').optional(),
  })
  .superRefine(({ cert, key }, context) => {
    const report = (setting: string, message: string): void =>
      context.addIssue({ code: 'custom', path: [setting], message });
    if (cert && !key) return report('key', 'is required with a client certificate');
    if (key && !cert) return report('cert', 'is required with a private key');
    try {
      createSecureContext({ cert, key });
    } catch (error) {
      report('key', `must be the client certificate's own key, with no passphrase (${failureCode(error)})`);
    }
  });

export const redisOptions: z.ZodType<RedisOptions> = z.strictObject({
  credentials: hook<NonNullable<RedisOptions['credentials']>>().optional(),
  tls: tls.optional(),
  sentinelPassword: credential.optional(),
});

/** Options that the URL would leave without effect. It takes the settings as they were given. */
export function redisProblems(settings: { redisUrl?: unknown; redisOptions?: unknown }): SettingProblem[] {
  const given = { ...(settings.redisOptions as RedisOptions | undefined) };
  if (settings.redisUrl === undefined) {
    const isUsed = [given.credentials, given.tls, given.sentinelPassword].some(Boolean);
    return isUsed ? [{ setting: 'redisUrl', message: 'is required with the other Redis settings' }] : [];
  }
  const address = typeof settings.redisUrl === 'string' ? parseRedisUrl(settings.redisUrl) : undefined;
  const problems: SettingProblem[] = [];
  if (address && given.tls && !address.tls) {
    problems.push({ setting: 'redisUrl', message: 'must begin with rediss when TLS settings are given' });
  }
  if (address && given.sentinelPassword && !address.primaryName) {
    problems.push({ setting: 'redisOptions.sentinelPassword', message: 'needs a redis+sentinel:// URL' });
  }
  return problems;
}
