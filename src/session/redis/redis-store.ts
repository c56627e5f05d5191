import { randomBytes } from 'node:crypto';
import { type OnCall, timed } from '../../base/call-event.js';
import { RedisConnection, type Send } from '../../base/redis/connection.js';
import type { Layout } from '../../base/redis/layout.js';
import type { RedisOptions } from '../../base/redis/options.js';
import { CLAIM, script } from '../../base/redis/script.js';
import type { Sealer } from '../../base/seal.js';
import { UaePassError } from '../../protocol/error.js';
import { openRecord, sealRecord } from '../record-format.js';
import { type Store, type SessionRecord, SESSIONS_PER_PERSON } from '../store.js';
import { drawName, keysFor } from './keys.js';
import { Opened, OpenedRecords } from './opened-records.js';
import { endAll, listedIn, makeRoom, REPLICATED, storeListed } from './person-list.js';
import { inspectRedis, type RedisReport, requireReady } from './readiness.js';
import { COUNT, MARK, UPDATE } from './scripts.js';

export interface RedisStore extends Store {
  /** What `doctor` reports. */
  inspect(): Promise<RedisReport>;
}

type Operation = 'read' | 'write' | 'ping';

const callName = (): string => randomBytes(8).toString('hex');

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
  const connection = new RedisConnection(options.url);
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
      const key = keys.mark(name, layout);
      return send(key, script(source, key, ...values), how);
    });

  const opened = new OpenedRecords();

  return {
    newId(uuid) {
      const { layout } = connection;
      if (layout?.kind !== 'cluster') return drawName(() => true);
      const home = layout.primaryOf(keys.person(uuid));
      return drawName((id) => layout.primaryOf(keys.session(id)) === home);
    },
    async read(id) {
      const known = opened.get(id);
      const key = known?.key ?? keys.session(id);
      const sealed = await run('read', (send) => send(key, ['GET', key]));
      if (known && known.sealed === sealed) return known as SessionRecord;
      const record = openRecord(sealer, sealed, key);
      const fresh = record && new Opened(record, key, sealed as string);
      opened.offer(id, fresh);
      return fresh as SessionRecord | undefined;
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
      if (ifStill && !(ifStill instanceof Opened)) return false;
      const words = script(UPDATE, key, sealRecord(sealer, record, key), ttlMs, ifStill?.sealed ?? '');
      return (await run('write', (send) => send(key, words))) === 1;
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
      (await runScript(name, CLAIM, [`${Date.now()} ${callName()}`, ttlMs], REPLICATED)) === 1,
    async addTombstone(name, ttlMs, at = Date.now()) {
      await runScript(name, MARK, [at, ttlMs], REPLICATED);
    },
    async setTimestamp(name, ttlMs) {
      await runScript(name, MARK, [Date.now(), ttlMs]);
    },
    count: async (name, by, ttlMs) => Number(await runScript(name, COUNT, [by, ttlMs, callName()])),
    timeOf: (name) =>
      run('read', async (send, layout) => {
        const key = keys.mark(name, layout);
        return parseFloat(((await send(key, ['GET', key])) as string | null) ?? '0');
      }),
    ping: () => run('ping', (send, layout) => requireReady(send, layout, keys)),
    inspect: () => inspectRedis(connection, keys).catch(storeUnavailable),
    close: () => connection.close(),
  };
}
