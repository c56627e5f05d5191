import { redisUrl } from '../base/redis/address.js';
import { type RedisOptions, redisOptions, redisProblems } from '../base/redis/options.js';
import { type SettingProblem, wholeNumber } from '../base/setting-checks.js';
import { postgresOption, type PostgresPool } from './postgres/pool.js';

/** The options of `uaePass()` that choose where sessions are kept. */
export interface StoreOptions {
  /** Keeps sessions in PostgreSQL, for more than one process. Give a URL, or your own `pg.Pool`, which stays open. */
  postgres?: string | PostgresPool;
  /** Keeps sessions in Redis, for more than one process. */
  redisUrl?: string;
  /** For a Redis that needs more than its URL: rotating credentials, a client certificate or a sentinel's password. */
  redisOptions?: RedisOptions;
  /** Signed-in sessions in the process, without a shared store. Default 100,000. */
  maxSessions?: number;
}

export const storeShape = {
  postgres: postgresOption.optional(),
  redisUrl: redisUrl.optional(),
  redisOptions: redisOptions.optional(),
  maxSessions: wholeNumber(1, 5_000_000).default(100_000),
};

/** What is wrong between these options. */
export function storeProblems(options: StoreOptions): SettingProblem[] {
  const both = options.postgres !== undefined && options.redisUrl !== undefined;
  const message = 'cannot be given with redisUrl: sessions are kept in one store';
  return [...(both ? [{ setting: 'postgres', message }] : []), ...redisProblems(options)];
}

/** Whether other processes see what this one stores. */
export function hasSharedStore(options: StoreOptions): boolean {
  return options.postgres !== undefined || options.redisUrl !== undefined;
}

/** A process cannot tell whether it has siblings, so production is warned even if it runs only one. */
export function warnIfNotShared(options: StoreOptions & { environment: string }): void {
  if (options.environment !== 'production' || hasSharedStore(options)) return;
  process.emitWarning(
    'express-uaepass has no shared store, so sign-ins and sign-outs are known to this process only, until it restarts. Set postgres or redisUrl. See docs/several-processes.md.',
    { code: 'UAEPASS_NO_SHARED_STORE' },
  );
}
