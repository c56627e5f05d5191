import { redisUrl } from '../base/redis/address.js';
import { wholeNumber } from '../base/setting-checks.js';

/** The options of `uaePass()` that choose where sessions are kept. */
export interface StoreOptions {
  /** Keeps sessions in Redis, for more than one process. */
  redisUrl?: string;
  /** Signed-in sessions in the process, without Redis. Default 100,000. */
  maxSessions?: number;
}

export const storeShape = {
  redisUrl: redisUrl.optional(),
  maxSessions: wholeNumber(1, 5_000_000).default(100_000),
};

/** Whether other processes see what this one stores. */
export function hasSharedStore(options: StoreOptions): boolean {
  return options.redisUrl !== undefined;
}
