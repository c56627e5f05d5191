import { randomBytes } from 'node:crypto';
import { type OnCall, timed } from '../../base/call-event.js';
import { digest } from '../../base/digest.js';
import type { Sealer } from '../../base/seal.js';
import { openRecord, sealRecord } from '../record-format.js';
import { type SessionRecord, SESSIONS_PER_PERSON, type Store } from '../store.js';
import { PostgresConnection } from './connection.js';
import type { PostgresPool } from './pool.js';
import { readTogether } from './read-together.js';
import * as sql from './sql.js';

const SWEEP_EVERY_MS = 60_000;
const SWEEP_BATCH = 1000;

export interface PostgresStore extends Store {
  /** Deletes the rows that have expired, whichever app wrote them. It runs every minute by itself. */
  sweep(): Promise<void>;
}

interface Row {
  key: string;
  value: string | null;
  /** As text, whatever type parsers the application has given pg. */
  number: string | null;
}

/** Lets a statement that is sent twice recognise its own work. */
const callName = (): string => randomBytes(8).toString('hex');

/**
 * Sessions in one table of PostgreSQL. Values are sealed and names are hashed, so a dump holds no token, cookie or
 * personal data. connect-pg-simple is not used: its write is unconditional, which would undo a sign-out.
 */
export function postgresStore(options: {
  postgres: string | PostgresPool;
  scope: readonly string[];
  sealer: Sealer;
  onCall?: OnCall;
}): PostgresStore {
  const { sealer, onCall } = options;
  const connection = new PostgresConnection(options.postgres);

  // Keys do not depend on the secret, so that they outlast its rotation.
  const app = digest(JSON.stringify(options.scope)).slice(0, 8);
  const keyOf = (kind: 'session' | 'person' | 'name', name: string): string =>
    `${app}:${kind}:${digest(`${app}:${name}`)}`;

  const run = (operation: string, text: string, values?: unknown[]): Promise<Row[]> =>
    timed(onCall, { target: 'postgres', operation }, () => connection.query<Row>(text, values));
  const write = (text: string, ...values: unknown[]): Promise<Row[]> => run('write', text, values);
  const readRow = readTogether((keys) => run('read', sql.READ, [keys]));

  /** What each record was read from, for a conditional update. */
  const sealedForms = new WeakMap<SessionRecord, string | null>();

  async function sweep(): Promise<void> {
    let swept;
    do swept = await run('sweep', sql.SWEEP, [SWEEP_BATCH]);
    while (swept.length === SWEEP_BATCH);
  }
  // No read sees an expired row, so after a failure the rest can wait for the next time.
  const sweeper = setInterval(() => void sweep().catch(() => undefined), SWEEP_EVERY_MS).unref();

  return {
    async read(id) {
      const row = await readRow(keyOf('session', id));
      const record = row && openRecord(sealer, row.value, row.key);
      if (record) sealedForms.set(record, row.value);
      return record;
    },
    async create(id, record, ttlMs) {
      const { signIn } = record;
      const key = keyOf('session', id);
      const person = signIn && keyOf('person', signIn.user.uuid);
      await write(sql.CREATE, key, ttlMs, sealRecord(sealer, record, key), signIn?.signedInAt, person);
      if (!person) return;
      // A statement of its own, so that it sees sign-ins that were made at the same moment. The session is
      // stored: if this fails, the person's next sign-in makes the room.
      await write(sql.REMOVE_OLDEST, person, key, SESSIONS_PER_PERSON - 1).catch(() => undefined);
    },
    async update(id, record, ttlMs, ifStill) {
      const key = keyOf('session', id);
      const expected = ifStill && sealedForms.get(ifStill);
      if (ifStill && !expected) return false;
      return (await write(sql.UPDATE, key, ttlMs, sealRecord(sealer, record, key), expected)).length > 0;
    },
    async remove(id) {
      await write(sql.REMOVE, keyOf('session', id));
    },
    async listFor(uuid) {
      const rows = await run('read', sql.LIST_FOR, [keyOf('person', uuid)]);
      return rows.flatMap(({ key, value }) => openRecord(sealer, value, key)?.signIn ?? []);
    },
    async removeFor(uuid) {
      await write(sql.REMOVE_FOR, keyOf('person', uuid));
    },
    async useOnce(name, ttlMs) {
      return (await write(sql.USE_ONCE, keyOf('name', name), ttlMs, callName(), Date.now())).length > 0;
    },
    async addTombstone(name, ttlMs, at = Date.now()) {
      await write(sql.SET_TIME, keyOf('name', name), ttlMs, at);
    },
    async setTimestamp(name, ttlMs) {
      await write(sql.SET_TIME, keyOf('name', name), ttlMs, Date.now());
    },
    async count(name, by, ttlMs) {
      const [row] = await write(sql.COUNT, keyOf('name', name), ttlMs, by, callName());
      return Number(row?.number);
    },
    async timeOf(name) {
      return Number((await readRow(keyOf('name', name)))?.number ?? 0);
    },
    async ping() {
      await run('ping', sql.PING);
    },
    sweep,
    close() {
      clearInterval(sweeper);
      connection.close();
    },
  };
}
