import { LRUCache } from 'lru-cache';
import type { RedisClientType } from 'redis';
import { type OnCall, timed } from '../base/call-event.js';
import { digest } from '../base/digest.js';
import { RedisConnection } from '../base/redis-connection.js';
import type { Sealer } from '../base/seal.js';
import { UaePassError } from '../protocol/error.js';
import { openRecord, sealRecord } from './record-format.js';
import { type Records, type SessionRecord, SESSIONS_PER_PERSON } from './records.js';

/** Stores a session and lists it under its person in one step, so that none can escape `removeFor`. */
const CREATE = `
local session, person = KEYS[1], KEYS[2]
local record, ttl, now, lifetime, cap = ARGV[1], ARGV[2], ARGV[3], ARGV[4], tonumber(ARGV[5])
redis.call('SET', session, record, 'PX', ttl)
for _, other in ipairs(redis.call('ZRANGE', person, 0, -1)) do
  if redis.call('EXISTS', other) == 0 then redis.call('ZREM', person, other) end
end
while redis.call('ZCARD', person) >= cap do redis.call('DEL', redis.call('ZPOPMIN', person)[1]) end
redis.call('ZADD', person, now, session)
if redis.call('PTTL', person) < tonumber(lifetime) then redis.call('PEXPIRE', person, lifetime) end`;

const REMOVE_FOR = `redis.call('DEL', KEYS[1], unpack(redis.call('ZRANGE', KEYS[1], 0, -1)))`;

const UPDATE = `
local held = redis.call('GET', KEYS[1])
if not held or (ARGV[3] ~= '' and held ~= ARGV[3]) then return 0 end
redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2])
return 1`;

/** A full Redis lets a script go on once it has written, so this one deletes first. */
const MARK = `
local held = redis.call('GET', KEYS[1])
redis.call('DEL', KEYS[1])
redis.call('SET', KEYS[1], held and tonumber(held) > tonumber(ARGV[1]) and held or ARGV[1], 'PX', ARGV[2])`;

const COUNT = `
local count = math.max(0, (redis.call('GET', KEYS[1]) or 0) + ARGV[1])
local left = redis.call('PTTL', KEYS[1])
redis.call('SET', KEYS[1], count, 'PX', left > 0 and left or ARGV[2])
return count`;

/** A person's list outlives their sessions by this much, in case a write arrives late. */
const LIST_GRACE_MS = 600_000;
/** About 4,000 records. */
const MAX_OPENED_BYTES = 8 * 1024 * 1024;

/**
 * Sessions in Redis. Values are sealed and names are hashed, so a dump holds no token, cookie or personal
 * data. connect-redis is not used: its write is unconditional, which would undo a sign-out.
 */
export function redisRecords(options: {
  url: string;
  scope: readonly string[];
  sealer: Sealer;
  onCall?: OnCall;
}): Records {
  const { sealer } = options;
  const connection = new RedisConnection(options.url);
  // Names do not depend on the secret, so that they outlast its rotation.
  const prefix = `uaepass:${digest(JSON.stringify(options.scope)).slice(0, 8)}:`;
  const keyOf = (kind: 'session' | 'person' | 'mark', name: string): string =>
    `${prefix}${kind}:${digest(prefix + name)}`;

  const run = <T>(operation: string, commands: (client: RedisClientType) => Promise<T>): Promise<T> =>
    timed(options.onCall, { target: 'redis', operation }, () =>
      connection.run(commands).catch((error: unknown) => {
        throw new UaePassError('store_unavailable', `Redis failed: ${(error as Error).message}.`);
      }),
    );
  const send = (...words: (string | number)[]): Promise<unknown> =>
    run(words[0] === 'GET' ? 'read' : 'write', (client) => client.sendCommand(words.map(String)));

  // Redis is still asked on every request. This only saves opening the very same bytes again.
  const opened = new LRUCache<string, { key: string; sealed: string; record: SessionRecord }>({
    maxSize: MAX_OPENED_BYTES,
    sizeCalculation: ({ sealed }) => sealed.length,
  });

  const sealedAs = new WeakMap<SessionRecord, string>();

  return {
    async read(id) {
      const known = opened.get(id);
      const key = known?.key ?? keyOf('session', id);
      const sealed = await send('GET', key);
      if (known && known.sealed === sealed) return known.record;
      const record = openRecord(sealer, sealed, key);
      if (record) sealedAs.set(record, sealed as string);
      opened.set(id, record && { key, sealed: sealed as string, record });
      return record;
    },
    async create(id, record, ttlMs) {
      const key = keyOf('session', id);
      const sealed = sealRecord(sealer, record, key);
      const { signIn } = record;
      if (signIn) {
        const lifetime = signIn.endsAt - signIn.signedInAt + LIST_GRACE_MS;
        const keys = [key, keyOf('person', signIn.user.uuid)];
        await send(
          'EVAL',
          CREATE,
          2,
          ...keys,
          sealed,
          ttlMs,
          signIn.signedInAt,
          lifetime,
          SESSIONS_PER_PERSON,
        );
      } else {
        await send('SET', key, sealed, 'PX', ttlMs);
      }
    },
    async update(id, record, ttlMs, ifStill) {
      const key = keyOf('session', id);
      const expected = ifStill ? (sealedAs.get(ifStill) ?? 'unknown') : '';
      return (await send('EVAL', UPDATE, 1, key, sealRecord(sealer, record, key), ttlMs, expected)) === 1;
    },
    async remove(id) {
      await send('DEL', keyOf('session', id));
    },
    listFor: (uuid) =>
      run('read', async (client) => {
        const keys = await client.zRange(keyOf('person', uuid), 0, -1);
        const values = keys.length > 0 ? await client.mGet(keys) : [];
        return keys.flatMap((key, index) => openRecord(sealer, values[index], key)?.signIn ?? []);
      }),
    async removeFor(uuid) {
      await send('EVAL', REMOVE_FOR, 1, keyOf('person', uuid));
    },
    claim: async (name, ttlMs) =>
      (await send('SET', keyOf('mark', name), Date.now(), 'PX', ttlMs, 'NX')) !== null,
    async mark(name, ttlMs, at = Date.now()) {
      await send('EVAL', MARK, 1, keyOf('mark', name), at, ttlMs);
    },
    async note(name, ttlMs) {
      await send('SET', keyOf('mark', name), Date.now(), 'PX', ttlMs);
    },
    count: async (name, by, ttlMs) => Number(await send('EVAL', COUNT, 1, keyOf('mark', name), by, ttlMs)),
    lastMark: async (name) => Number(await send('GET', keyOf('mark', name))),
    async ping() {
      // A write, because a replica or a full server answers PING yet can sign nobody in.
      await send('SET', `${prefix}ready`, 1, 'PX', 1);
    },
    close: () => connection.close(),
  };
}
