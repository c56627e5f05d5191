import type { Endpoint } from './address.js';
import { RedisTimeout, RedisUnavailable } from './failure.js';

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

/** Asks each server in turn until one answers. */
export async function askInTurn<T>(
  endpoints: readonly Endpoint[],
  ask: (endpoint: Endpoint) => Promise<T>,
): Promise<T> {
  let failure: unknown = new RedisUnavailable('no server is known');
  for (const endpoint of endpoints) {
    try {
      return await ask(endpoint);
    } catch (error) {
      failure = error;
    }
  }
  throw failure;
}

/**
 * The answer to a question about the layout, which one silent server must not hold up. The wait does not keep
 * the process alive, since a search may go on in the background.
 */
export function answerOf<T>(server: { dropSilent(): void }, answer: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => {
      reject(new RedisTimeout(ASK_LIMIT_MS));
      server.dropSilent();
    }, ASK_LIMIT_MS).unref();
    answer.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
