import type { Endpoint } from './address.js';
import { RedisUnavailable } from './failure.js';

const ASK_LIMIT_MS = 1000;

export type RedisKind = 'single' | 'sentinel' | 'cluster';

/** Which servers take writes. */
export interface Layout {
  kind: RedisKind;
  primaries: Endpoint[];
  /** One of `primaries`. */
  primaryOf(key: string): Endpoint;
}

export const onePrimary = (kind: RedisKind, primary: Endpoint): Layout => ({
  kind,
  primaries: [primary],
  primaryOf: () => primary,
});

/** Asks each server in turn until one answers. The signal closes what a question opened, however it ends. */
export async function askInTurn<T>(
  endpoints: readonly Endpoint[],
  closed: AbortSignal,
  ask: (endpoint: Endpoint, signal: AbortSignal) => Promise<T>,
): Promise<T> {
  let failure: unknown = new RedisUnavailable('the connection was closed');
  for (const endpoint of endpoints) {
    if (closed.aborted) break;
    const over = new AbortController();
    const stop = (): void => over.abort();
    const timer = setTimeout(stop, ASK_LIMIT_MS).unref();
    closed.addEventListener('abort', stop);
    try {
      return await new Promise<T>((resolve, reject) => {
        over.signal.onabort = () => reject(new RedisUnavailable(`no reply within ${ASK_LIMIT_MS} ms`));
        ask(endpoint, over.signal).then(resolve, reject);
      });
    } catch (error) {
      failure = error;
    } finally {
      clearTimeout(timer);
      closed.removeEventListener('abort', stop);
      stop();
    }
  }
  throw failure;
}
