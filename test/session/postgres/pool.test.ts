import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { Client, Pool } from 'pg';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { uaePass } from '../../../src/index.js';
import { SECRET, startSite } from '../../support/apps.js';
import { MINUTE } from '../../support/clock.js';
import { describeWith } from '../../support/programs.js';
import { PEOPLE } from '../../support/simulator.js';
import { eventually, suitePostgres, testPostgresStore } from '../../support/test-postgres.js';

const { national } = PEOPLE;
const STAGING = { baseUrl: 'https://app.example', environment: 'staging', secret: SECRET };
const URL_ONLY = 'postgres://127.0.0.1/app';

describe('the postgres option', () => {
  function problemsWith(options) {
    try {
      uaePass({ ...STAGING, ...options }).close();
      return [];
    } catch (error) {
      expect(error.message).not.toContain('hunter');
      return error.problems.map(({ setting, message }) => `${setting} ${message}`);
    }
  }

  it.each([
    'postgresql://user:p%40ss@127.0.0.1:5432/app?sslmode=verify-full',
    'postgres://user@/app?host=/run/postgresql',
    'postgres://%2Frun%2Fpostgresql/app',
    'postgres://[::1]/app',
    'postgres:///app',
    ` ${URL_ONLY}\n`,
  ])('takes %j', (postgres) => expect(problemsWith({ postgres })).toEqual([]));

  it.each([
    ['an empty text', '', 'must look like'],
    ['another scheme', 'jdbc:postgresql://127.0.0.1/app?password=hunter', 'must look like'],
    ['keywords', 'host=127.0.0.1 password=hunter', 'must look like'],
    ['a password with a bare #', 'postgres://user:12#hunter@127.0.0.1/app', 'must look like'],
    ['a password with a bare /', 'postgres://user:hunter/2@127.0.0.1/app', 'must look like'],
    ['two hosts', 'postgres://127.0.0.1,127.0.0.2/app', 'with one host'],
    ['a variable that nothing expanded', 'postgres://user:${DB_PASSWORD}@127.0.0.1/app', 'substitution'],
    ["a pool's options", { connectionString: URL_ONLY }, 'must be a URL or a pg.Pool'],
    ['a single client', new Client(URL_ONLY), 'must be a URL or a pg.Pool'],
    ['null', null, 'must be a URL or a pg.Pool'],
  ])('refuses %s', (_title, postgres, message) => {
    expect(problemsWith({ postgres })).toEqual([expect.stringContaining(message)]);
  });

  it('needs a secret, and cannot be given with redisUrl', () => {
    const problems = problemsWith({ postgres: URL_ONLY, redisUrl: 'redis://127.0.0.1', secret: undefined });
    expect(problems.toSorted()).toEqual([
      expect.stringContaining('postgres cannot be given with redisUrl'),
      expect.stringContaining('secret is required'),
    ]);
  });

  it.each([
    ['production', {}, 1],
    ['production', { postgres: URL_ONLY }, 0],
    ['production', { redisUrl: 'redis://127.0.0.1' }, 0],
    ['staging', {}, 0],
  ])('in %s with %j, warns %i times that there is no shared store', (environment, store, times) => {
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    uaePass({ ...STAGING, environment, clientId: 'portal', clientSecret: 'issued', ...store }).close();
    expect(warn.mock.calls.filter(([, how]) => how?.code === 'UAEPASS_NO_SHARED_STORE')).toHaveLength(times);
  });
});

describeWith('postgres', 'connections', () => {
  const postgres = suitePostgres();
  const OURS = "FROM pg_stat_activity WHERE application_name = 'express-uaepass'";

  function testPool(options) {
    const pool = new Pool({ connectionString: postgres.url, ...options });
    onTestFinished(() => pool.end());
    return pool;
  }

  it("signs in on the application's pool of one connection, and leaves that pool open and as it was", async () => {
    const pool = testPool({ max: 1 });
    const app = await startSite({ postgres: pool, onSignIn: async () => void (await pool.query('SELECT')) });
    const who = await (await app.signedIn()).who();
    app.auth.close();
    const { rows } = await pool.query('SELECT 1 AS one');
    expect({ who, rows, listeners: pool.listenerCount('error'), idle: pool.idleCount }).toEqual({
      who: national.uuid,
      rows: [{ one: 1 }],
      listeners: 0,
      idle: 1,
    });
  });

  it("gives up when the application's pool stays busy, and neither keeps a connection nor writes later", async () => {
    const pool = testPool({ max: 1 });
    const store = testPostgresStore(pool);
    const busy = await pool.connect();
    await expect(store.useOnce('name', MINUTE)).rejects.toThrow('no reply within');
    busy.release();
    expect(await store.useOnce('name', MINUTE)).toBe(true);
  });

  it('survives the loss of an idle connection, though the application does not listen for it', async () => {
    const pool = testPool({ application_name: 'express-uaepass' });
    const store = testPostgresStore(pool);
    await store.addTombstone('name', MINUTE, 7);
    await postgres.query(`SELECT pg_terminate_backend(pid) ${OURS}`);
    await eventually(() => expect(pool.totalCount).toBe(0));
    expect(await store.timeOf('name')).toBe(7);
  });

  it('replaces a connection that the application gave back in a failed transaction', async () => {
    const pool = testPool({ max: 1 });
    const client = await pool.connect();
    await client.query('BEGIN; SELECT 1 / 0').catch(() => client.release());
    expect(await testPostgresStore(pool).useOnce('name', MINUTE)).toBe(true);
  });

  it("is not misled by the application's own parsers for numbers and times", async () => {
    const TEXT = 25;
    const types = { getTypeParser: (type) => (type === TEXT ? String : () => 'something else') };
    const store = testPostgresStore(testPool({ types }));
    await store.addTombstone('ended', MINUTE, 7);
    expect({ time: await store.timeOf('ended'), count: await store.count('n', 1, MINUTE) }).toEqual({
      time: 7,
      count: 1,
    });
  });

  it('closes a pool of its own, and opens no connection afterwards', async () => {
    const store = testPostgresStore(postgres.url);
    await store.ping();
    expect(await postgres.query(`SELECT ${OURS}`)).not.toEqual([]);
    store.close();
    await expect(store.ping()).rejects.toMatchObject({ code: 'store_unavailable' });
    await vi.waitFor(async () => expect(await postgres.query(`SELECT ${OURS}`)).toEqual([]), 5000);
  });

  it('loads pg only for a URL, and lets a script end without close()', async () => {
    const script = `import { createRequire } from 'node:module';
      import { uaePass } from './dist/index.js';
      const isLoaded = () => Object.keys(createRequire(import.meta.url).cache).some((file) => file.includes('/pg/'));
      const options = ${JSON.stringify(STAGING)};
      await uaePass(options).isReady();
      const before = isLoaded();
      const ready = await uaePass({ ...options, postgres: '${postgres.url}' }).isReady();
      const sockets = process.getActiveResourcesInfo().filter((kind) => /TCP|Timeout/.test(kind));
      console.log(JSON.stringify({ before, ready, after: isLoaded(), sockets }));`;
    const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '-e', script]);
    expect(JSON.parse(stdout)).toEqual({ before: false, ready: true, after: true, sockets: [] });
  });
});
