import { afterAll, beforeAll, beforeEach, onTestFinished, vi } from 'vitest';
import { createSealer } from '../../src/base/seal.js';
import { postgresStore } from '../../src/session/postgres/postgres-store.js';
import { startPostgres } from './postgres.js';

/** One server for a suite, with no table at the start of each test. The object is filled in before the first. */
export function suitePostgres(options) {
  const postgres = {};
  beforeAll(async () => void Object.assign(postgres, await startPostgres(options)));
  beforeEach(() => postgres.query('DROP TABLE IF EXISTS uaepass_store'));
  afterAll(() => postgres.stop());
  return postgres;
}

/** A PostgreSQL until the test ends. */
export async function testPostgres(options) {
  const postgres = await startPostgres(options);
  onTestFinished(() => postgres.stop());
  return postgres;
}

/** Changes a setting of the server until the test ends. */
export async function setForTest(postgres, name, value) {
  onTestFinished(() => postgres.set(name));
  await postgres.set(name, value);
}

/** A user who may not create tables, until the test ends. Gives their URL. */
export async function testUser(postgres, name, options = '') {
  await postgres.query(`CREATE USER ${name} ${options}`);
  await postgres.query('REVOKE CREATE ON SCHEMA public FROM PUBLIC');
  onTestFinished(() => postgres.query(`DROP OWNED BY ${name}; DROP USER ${name}`));
  return postgres.url.replace('postgres@', `${name}@`);
}

/** A bare store until the test ends. */
export function testPostgresStore(postgres, onCall) {
  const store = postgresStore({ postgres, scope: [], sealer: createSealer(['secret'], []), onCall });
  onTestFinished(() => store.close());
  return store;
}

export const eventually = (check) => vi.waitFor(check, { timeout: 15_000, interval: 50 });
