import { parseRedisUrl } from '../../base/redis/address.js';
import { RedisConnection } from '../../base/redis/connection.js';
import type { RedisOptions } from '../../base/redis/options.js';
import { script } from '../../base/redis/script.js';
import type { Runtime } from '../../middleware/setup/runtime.js';
import type { PrimaryReport, RedisReport } from '../../session/redis/readiness.js';
import type { RedisStore } from '../../session/redis/redis-store.js';
import { fail, type Finding, ok, warn } from './finding.js';

interface RedisSettings {
  redisUrl?: string;
  redisOptions?: RedisOptions;
}

const UNDONE = 'a failover could undo a sign-out, or let a used sign-in or face confirmation work again';

export async function* checkRedis({ settings, sessions }: Runtime): AsyncGenerator<Finding> {
  if (!settings.redisUrl) return;
  try {
    yield* findingsOf(await (sessions.store as RedisStore).inspect(), settings);
  } catch (error) {
    const { message } = error as Error;
    yield fail(`${message} ${advise(message, settings)}`);
  }
}

/** For a Redis that holds service tokens only, because the sessions are in PostgreSQL. It stores nothing. */
export async function* checkRedisAt(settings: RedisSettings): AsyncGenerator<Finding> {
  if (!settings.redisUrl) return;
  const connection = new RedisConnection(settings.redisUrl, settings.redisOptions);
  const key = 'uaepass:service:doctor';
  try {
    await connection.run(async (send) => {
      await send(key, script('return 1', key));
      await send(key, ['SET', key, '1', 'PX', '1', 'XX']);
    });
    yield ok('Redis takes writes, so the processes can share service tokens.');
  } catch (error) {
    const { message } = error as Error;
    yield fail(`Redis failed: ${message}. ${advise(message, settings)}`);
  } finally {
    connection.close();
  }
}

function* findingsOf(report: RedisReport, settings: RedisSettings): Generator<Finding> {
  const { kind, primaries } = report;
  const working = primaries.filter(({ failure }) => !failure);
  /** One warning for all the primaries that it applies to. */
  function* warnOf(applies: (primary: PrimaryReport) => boolean, text: string): Generator<Finding> {
    const names = working.filter(applies).map(({ name }) => name);
    if (names.length > 0) yield warn(`Redis at ${names.join(', ')} ${text}`);
  }

  yield ok(`Redis is ${describe(report)}.`);
  for (const { name, failure } of primaries) {
    if (!failure) continue;
    yield fail(
      `Redis failed: ${failure}. Sign-in or sign-out would fail on ${name}. ${advise(failure, settings)}`,
    );
  }
  if (working.length === primaries.length) {
    // A lone server looks the same as a hosted one whose replica is kept out of sight.
    const alone = kind === 'single' && primaries[0]?.replicas === 0;
    const limit = alone ? ` It shows no replica; if your provider keeps a hidden one, ${UNDONE}.` : '';
    yield ok(`Redis takes writes, and allows all that sign-in and sign-out need.${limit}`);
  }

  yield* warnOf(
    () => report.slow,
    'took longer to connect than a request waits, so requests get 503 whenever a connection is opening. Check DNS and the network.',
  );
  for (const policy of new Set(working.map(({ evictionPolicy }) => evictionPolicy))) {
    if (policy === 'noeviction') continue;
    yield* warnOf(
      ({ evictionPolicy }) => evictionPolicy === policy,
      policy
        ? `has the eviction policy ${policy}, so when it is full an ended session could work again. Set maxmemory-policy noeviction.`
        : 'does not show its eviction policy. Allow INFO, or check that it is noeviction.',
    );
  }
  yield* warnOf(
    ({ mayWait }) => !mayWait,
    `refuses WAIT, so nothing waits for a replica, and ${UNDONE}. Allow WAIT, if your provider has it.`,
  );
  yield* warnOf(
    ({ mayWait, replicas }) => mayWait === true && replicas === undefined,
    `does not show its replicas, so a sign-out waits for one at most. If another is promoted, ${UNDONE}.`,
  );
  yield* warnOf(
    ({ replicas }) => kind !== 'single' && replicas === 0,
    `has no live replica, so nothing could take its place. Add one. If your provider keeps a hidden one, ${UNDONE}.`,
  );
}

function describe({ kind, primaries }: RedisReport): string {
  const replicas = primaries.reduce((sum, primary) => sum + (primary.replicas ?? 0), 0);
  const form = {
    single: 'a single server',
    sentinel: 'a primary under Sentinel',
    cluster: `a Cluster of ${counted(primaries.length, 'shard')}`,
  }[kind];
  return replicas > 0 ? `${form}, with ${counted(replicas, 'live replica')}` : form;
}

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** The first row that matches the failure says what to change. */
const ADVICE = [
  [
    /from a sentinel/,
    'If the sentinels have a password of their own, give it in REDIS_SENTINEL_PASSWORD; if not, leave that unset.',
  ],
  [/NOPERM/, 'Allow the user in REDIS_URL those commands, on the keys uaepass:*.'],
  [
    /WRONGPASS|NOAUTH/,
    'Check the user and password in REDIS_URL. A token that expires needs redisOptions.credentials, in your own app.',
  ],
  [/OOM/, 'It is full: raise maxmemory.'],
  [/READONLY/, 'It is a replica: name the primary in REDIS_URL.'],
  [
    /SELF_SIGNED|UNABLE_TO_(GET_ISSUER|VERIFY)/,
    "Its certificate is not trusted: name its authority's certificate in REDIS_TLS_CA_FILE or NODE_EXTRA_CA_CERTS.",
  ],
  [/ALTNAME/, 'Its certificate is for another name: use that name in REDIS_URL.'],
] as const;

/** A server that wants TLS, or a client certificate, hangs up with an alert or with no word at all. */
const HUNG_UP = /SocketClosed|ClientClosed|ECONNRESET|EPIPE|ERR_SSL_.*ALERT/;

function advise(failure: string, { redisUrl = '', redisOptions }: RedisSettings): string {
  const known = ADVICE.find(([pattern]) => pattern.test(failure));
  if (known) return known[1];
  if (!HUNG_UP.test(failure)) return 'Check that it is running, and check REDIS_URL.';
  if (!parseRedisUrl(redisUrl)?.tls)
    return 'It closed the connection. If it expects TLS, begin REDIS_URL with rediss.';
  return redisOptions?.tls?.cert
    ? 'It closed the connection. Check that it trusts the client certificate in REDIS_TLS_CERT_FILE, and that this has not expired.'
    : 'It closed the connection. By default Redis wants a client certificate: set REDIS_TLS_CERT_FILE and REDIS_TLS_KEY_FILE.';
}
