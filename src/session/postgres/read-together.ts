import { setImmediate } from 'node:timers/promises';

/**
 * Makes one query of the reads that arrive in one turn of the event loop, so that a busy process needs few
 * connections. A read never joins a query that has been sent, so it sees every write that finished before it.
 */
export function readTogether<Row extends { key: string }>(
  readAll: (keys: string[]) => Promise<Row[]>,
): (key: string) => Promise<Row | undefined> {
  let next: { keys: string[]; rows: Promise<Map<string, Row>> } | undefined;

  async function send(keys: string[]): Promise<Map<string, Row>> {
    await setImmediate();
    next = undefined;
    return new Map((await readAll(keys)).map((row) => [row.key, row]));
  }

  return async (key) => {
    if (!next) {
      const keys: string[] = [];
      next = { keys, rows: send(keys) };
    }
    next.keys.push(key);
    return (await next.rows).get(key);
  };
}
