import { z } from 'zod';
import { isUnexpanded, UNEXPANDED } from '../../base/unexpanded.js';

/** What we use of a `pg.Pool`. It is written out so that your app does not need `@types/pg`. */
export interface PostgresPool {
  readonly totalCount: number;
  connect(): Promise<PostgresClient>;
  on(event: 'error', listener: () => void): unknown;
  off(event: 'error', listener: () => void): unknown;
}

export interface PostgresClient {
  query(text: string, values?: unknown[]): Promise<{ rows: unknown[] }>;
  release(discard?: boolean): void;
  on(event: 'error', listener: () => void): unknown;
  off(event: 'error', listener: () => void): unknown;
}

/** Longer than a request waits, so that a slow connection is still made, and serves a later request. */
const CONNECT_MS = 10_000;

function isUrl(text: string): boolean {
  // pg reads postgres://user@/database?host=/a/socket, which URL() does not.
  const url = URL.parse(text.replace('@/', '@localhost/'));
  return /^postgres(ql)?:\/\/[^#]*$/i.test(text) && url !== null && !url.host.includes(',');
}

/** A `pg.Client` has `connect` too, but no `totalCount`. */
function isPool(value: unknown): boolean {
  const { connect, totalCount } = Object(value) as Partial<PostgresPool>;
  return typeof connect === 'function' && typeof totalCount === 'number';
}

export const postgresOption = z
  .custom<string | PostgresPool>(
    (value) => typeof value === 'string' || isPool(value),
    'must be a URL or a pg.Pool',
  )
  .overwrite((value) => (typeof value === 'string' ? value.trim() : value))
  .refine((value) => typeof value !== 'string' || !isUnexpanded(value), { error: UNEXPANDED, abort: true })
  .refine(
    (value) => typeof value !== 'string' || isUrl(value),
    'must look like postgres://user:password@host:5432/database, with one host and the password percent-encoded',
  );

export interface OpenPool {
  pool: PostgresPool;
  close(): void;
}

/** Makes a pool from a URL, or borrows the application's, which it never closes. */
export async function openPool(source: string | PostgresPool): Promise<OpenPool> {
  // A pool reports the loss of an idle connection as an error, which ends the process if nothing listens.
  const ignore = (): void => undefined;
  if (typeof source !== 'string') {
    source.on('error', ignore);
    return { pool: source, close: () => void source.off('error', ignore) };
  }
  const { Pool } = await import('pg');
  const pool = new Pool({
    connectionString: source,
    connectionTimeoutMillis: CONNECT_MS,
    allowExitOnIdle: true,
    fallback_application_name: 'express-uaepass',
  }).on('error', ignore);
  return { pool, close: () => void pool.end().catch(ignore) };
}
