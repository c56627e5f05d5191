import { UaePassError } from '../../protocol/error.js';
import { cancelStatement } from './cancel.js';
import { NO_TABLE, READ_ONLY, sqlState, storeErrorOf, unavailable } from './failure.js';
import { type OpenPool, openPool, type PostgresClient, type PostgresPool } from './pool.js';
import { CREATE_TABLE, GRANT, TABLE } from './sql.js';

/** A request meets at most two failures before it is refused, so it is answered within 5 s. */
const TIME_LIMIT_MS = 2000;
/** A connection that is older than this may lead to a server that has been replaced since. */
const NEW_FOR_MS = 1000;
const MAX_NEW_CONNECTIONS = 3;

/** A serialization failure, where the database's default isolation is strict, and a deadlock. */
const CONFLICT = /^(40001|40P01)$/;
/** The server or a pooler ended the connection, or the application left it in a failed transaction. */
const BROKEN = /^(08|57P|25P02)/;
/** How CREATE TABLE fails when another process has just done the same. */
const ALREADY_CREATED = /^(23505|42P07|42710)$/;
/** No privilege, or no schema to create in. */
const MAY_NOT_CREATE = /^(42501|3F000)$/;

const ignore = (): void => undefined;

/** A pool that never keeps a caller waiting, and that creates the table when it is missing. */
export class PostgresConnection {
  readonly #opening: Promise<OpenPool>;
  readonly #firstUsed = new WeakMap<PostgresClient, number>();
  #closed = false;

  constructor(source: string | PostgresPool) {
    this.#opening = openPool(source);
    this.#opening.catch(ignore); // Each query reports it.
  }

  /** Gives the rows within the time limit, or throws `store_unavailable`. The statement may be sent twice. */
  async query<Row>(text: string, values: unknown[] = []): Promise<Row[]> {
    let timer: NodeJS.Timeout | undefined;
    try {
      const { pool } = await this.#opening;
      if (this.#closed) throw unavailable('the store has been closed');
      const timeUp = new Promise<undefined>((resolve) => {
        // After a stall of our own the reply may be waiting in the socket: read once more before giving up.
        timer = setTimeout(() => setImmediate(resolve, undefined), TIME_LIMIT_MS);
      });
      const rows = await this.#deliver(pool, timeUp, (client) => send(client, text, values));
      if (!rows) throw unavailable(`no reply within ${TIME_LIMIT_MS} ms`);
      return rows as Row[];
    } catch (error) {
      throw storeErrorOf(error);
    } finally {
      clearTimeout(timer);
    }
  }

  close(): void {
    this.#closed = true;
    this.#opening.then((opened) => opened.close(), ignore);
  }

  /** Tries again while another connection may do better. Gives `undefined` when the time is up. */
  async #deliver(
    pool: PostgresPool,
    timeUp: Promise<undefined>,
    work: (client: PostgresClient) => Promise<unknown[]>,
  ): Promise<unknown[] | undefined> {
    for (let newConnectionsLost = 0; ;) {
      const client = await checkOut(pool, timeUp);
      if (!client) return undefined;
      const isOld = this.#ageOf(client) > NEW_FOR_MS;
      try {
        const rows = await Promise.race([work(client), timeUp]);
        if (rows) checkIn(client, { discard: false });
        else void cancelStatement(client).then(() => checkIn(client, { discard: true }));
        return rows;
      } catch (error) {
        const state = sqlState(error) ?? '';
        const isLost = state ? BROKEN.test(state) : !(error instanceof UaePassError);
        // A new connection that is read-only is kept, or each refused write would open another.
        const discard = isLost || (isOld && state === READ_ONLY);
        checkIn(client, { discard });
        if (isLost && !isOld && ++newConnectionsLost === MAX_NEW_CONNECTIONS) throw error;
        if (!discard && !CONFLICT.test(state)) throw error;
      }
    }
  }

  #ageOf(client: PostgresClient): number {
    const firstUsed = this.#firstUsed.get(client) ?? performance.now();
    this.#firstUsed.set(client, firstUsed);
    return performance.now() - firstUsed;
  }
}

/** A connection that comes too late goes back to the pool, where the next request finds it. */
async function checkOut(pool: PostgresPool, timeUp: Promise<undefined>): Promise<PostgresClient | undefined> {
  const connecting = pool.connect();
  const client = await Promise.race([timeUp, connecting]);
  if (!client) connecting.then((late) => late.release(), ignore);
  // pg reports a lost connection to the query and as an event, which ends the process if nothing listens.
  client?.on('error', ignore);
  return client;
}

function checkIn(client: PostgresClient, { discard }: { discard: boolean }): void {
  client.release(discard);
  client.off('error', ignore);
}

async function send(client: PostgresClient, text: string, values: unknown[]): Promise<unknown[]> {
  try {
    return (await client.query(text, values)).rows;
  } catch (error) {
    if (sqlState(error) !== NO_TABLE) throw error;
    await createTable(client);
    return (await client.query(text, values)).rows;
  }
}

/** Statements that are sent together are one transaction. Of several at once, one succeeds while the rest wait. */
async function createTable(client: PostgresClient): Promise<void> {
  try {
    await client.query(CREATE_TABLE);
  } catch (error) {
    const state = sqlState(error) ?? '';
    if (ALREADY_CREATED.test(state)) return;
    if (!MAY_NOT_CREATE.test(state)) throw error;
    const sql = `${CREATE_TABLE} ${GRANT}`.replace(/\s+/g, ' ');
    throw unavailable(
      `the table ${TABLE} is missing, and this user may not create it. As a user who may, run "${sql}"`,
    );
  }
}
