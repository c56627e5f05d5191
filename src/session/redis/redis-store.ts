import { randomBytes } from 'node:crypto';
import { type OnCall, timed } from '../../base/call-event.js';
import { randomText } from '../../base/random.js';
import { RedisConnection, type Send } from '../../base/redis/connection.js';
import type { Layout } from '../../base/redis/layout.js';
import type { RedisOptions } from '../../base/redis/options.js';
import { SET_ONCE, script } from '../../base/redis/script.js';
import type { Sealer } from '../../base/seal.js';
import { UaePassError } from '../../protocol/error.js';
import { openRecord, sealRecord } from '../record-format.js';
import { type Store, SESSIONS_PER_PERSON } from '../store.js';
import { randomNameWhere, keysFor } from './keys.js';
import { endAll, listedIn, makeRoom, REPLICATED, storeListed } from './person-list.js';
import { inspectRedis, type RedisReport, requireReady } from './readiness.js';
import { RecordCache } from './record-cache.js';
import { COUNT, LATEST_TIME, UPDATE } from './scripts.js';

export interface RedisStore extends Store {
  /** What `doctor` reports. */
  inspect(): Promise<RedisReport>;
}

type Operation = 'read' | 'write' | 'ping';

const callId = (): string => randomBytes(8).toString('hex');

function storeUnavailable(error: unknown): never {
  throw new UaePassError('store_unavailable', `Redis failed: ${(error as Error).message}.`);
}

/**
 * Sessions in Redis. Values are sealed and names are hashed, so a dump holds no token, cookie or personal
 * data. connect-redis is not used: its write is unconditional, which would undo a sign-out.
 */
export function redisStore(options: {
  url: string;
  redisOptions?: RedisOptions;
  scope: readonly string[];
  sealer: Sealer;
  onCall?: OnCall;
}): RedisStore {
  const { sealer } = options;
  const connection = new RedisConnection(options.url, options.redisOptions);
  const keys = keysFor(options.scope);

  const run = <T>(operation: Operation, commands: (send: Send, layout: Layout) => Promise<T>): Promise<T> =>
    timed(options.onCall, { target: 'redis', operation }, () =>
      connection.run(commands).catch(storeUnavailable),
    );
  const runScript = (
    name: string,
    source: string,
    values: (string | number)[],
    how?: typeof REPLICATED,
  ): Promise<unknown> =>
    run('write', (send, layout) => {
      const key = keys.named(name, layout);
      return send(key, script(source, key, ...values), how);
    });

  const records = new RecordCache(sealer);

  return {
    newId(uuid) {
      const { layout } = connection;
      if (layout?.kind !== 'cluster') return randomText();
      // On the shard of the person's list, so that they depend on one shard only.
      const home = layout.primaryOf(keys.person(uuid));
      return randomNameWhere((id) => layout.primaryOf(keys.session(id)) === home);
    },
    async read(id) {
      const key = keys.session(id);
      return records.open(key, (await run('read', (send) => send(key, ['GET', key]))) as string | null);
    },
    async create(id, record, ttlMs) {
      const key = keys.session(id);
      const sealed = sealRecord(sealer, record, key);
      const { signIn } = record;
      if (!signIn) {
        await run('write', (send) => send(key, ['SET', key, sealed, 'PX', String(ttlMs)]));
        return;
      }
      const list = keys.person(signIn.user.uuid);
      const listed = await run('write', (send, layout) =>
        storeListed(send, layout, { key, list, sealed, ttlMs, signIn }),
      );
      if (listed.length <= SESSIONS_PER_PERSON) return;
      const others = listed.filter((other) => other !== key);
      // The session is stored. If an older one is out of reach, the person's next sign-in makes the room.
      await run('write', (send) => makeRoom(send, list, others)).catch(() => undefined);
    },
    async update(id, record, ttlMs, ifStill) {
      const key = keys.session(id);
      const expected = ifStill ? records.sealedFormOf(ifStill) : '';
      if (expected === undefined) return false;
      const args = script(UPDATE, key, sealRecord(sealer, record, key), ttlMs, expected);
      return (await run('write', (send) => send(key, args))) === 1;
    },
    async remove(id) {
      const key = keys.session(id);
      await run('write', (send) => send(key, ['DEL', key], REPLICATED));
    },
    listFor: (uuid) =>
      run('read', async (send) => {
        const listed = await listedIn(send, keys.person(uuid));
        const values = await Promise.all(listed.map((key) => send(key, ['GET', key])));
        return listed.flatMap((key, index) => openRecord(sealer, values[index], key)?.signIn ?? []);
      }),
    removeFor: (uuid) =>
      run('write', async (send) => endAll(send, keys.person(uuid), await listedIn(send, keys.person(uuid)))),
    useOnce: async (name, ttlMs) =>
      (await runScript(name, SET_ONCE, [`${Date.now()} ${callId()}`, ttlMs], REPLICATED)) === 1,
    async addTombstone(name, ttlMs, at = Date.now()) {
      await runScript(name, LATEST_TIME, [at, ttlMs], REPLICATED);
    },
    async setTimestamp(name, ttlMs) {
      await runScript(name, LATEST_TIME, [Date.now(), ttlMs]);
    },
    count: async (name, by, ttlMs) => Number(await runScript(name, COUNT, [by, ttlMs, callId()])),
    timeOf: (name) =>
      run('read', async (send, layout) => {
        const key = keys.named(name, layout);
        return parseFloat(((await send(key, ['GET', key])) as string | null) ?? '0');
      }),
    ping: () => run('ping', (send, layout) => requireReady(send, layout, keys)),
    inspect: () => inspectRedis(connection, keys).catch(storeUnavailable),
    close: () => connection.close(),
  };
}
