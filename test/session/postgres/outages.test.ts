import { Client, Pool } from 'pg';
import { expect, it, onTestFinished } from 'vitest';
import { PASSWORD, startAccountSite } from '../../support/accounts.js';
import { startApp, startSite } from '../../support/apps.js';
import { MINUTE, travel } from '../../support/clock.js';
import { startPgBouncer } from '../../support/postgres.js';
import { describeWith } from '../../support/programs.js';
import { PEOPLE, testSimulator } from '../../support/simulator.js';
import {
  eventually,
  setForTest,
  suitePostgres,
  testPostgres,
  testPostgresStore,
} from '../../support/test-postgres.js';
import { middlebox, recordOf } from '../../support/test-redis.js';

const { national } = PEOPLE;

describeWith(['postgres', 'pgbouncer'], 'when PostgreSQL fails', () => {
  const postgres = suitePostgres();

  const SOURCES = {
    'a URL': () => postgres.url,
    "the application's pool"() {
      const pool = new Pool({ connectionString: postgres.url });
      onTestFinished(() => pool.on('error', () => {}).end());
      return pool;
    },
    async PgBouncer() {
      const pooler = await startPgBouncer(postgres);
      onTestFinished(() => pooler.stop());
      return pooler.url;
    },
  };

  /** One address in front of the server. */
  async function behindAddress(port = postgres.port) {
    const box = await middlebox(port);
    return { box, url: `postgres://postgres@${new URL(box.url).host}/postgres` };
  }

  it.each([
    ['killed', 'a URL', 'kill', 'start'],
    ['killed', 'PgBouncer', 'kill', 'start'],
    ['frozen', 'a URL', 'freeze', 'thaw'],
    ['frozen', "the application's pool", 'freeze', 'thaw'],
  ])(
    'answers 503 while it is %s, through %s, and recovers with nobody signed out',
    async (_title, source, stop, resume) => {
      const app = await startApp({ auth: { postgres: await SOURCES[source]() } });
      const browser = await app.signedIn();
      await postgres[stop]();
      const paths = ['/api/me', '/profile', '/readyz', '/healthz'];
      const [responses, anonymous, ending] = await Promise.all([
        Promise.all([...paths.map((path) => browser.get(path)), browser.post('/auth/logout')]),
        app.visitor().get('/'),
        app.auth.endSessions('someone').catch((error) => error),
      ]).finally(postgres[resume]);
      expect({
        statuses: responses.map(({ status }) => status),
        anonymous: anonymous.status,
        code: ending.code,
      }).toEqual({
        statuses: [503, 503, 503, 200, 503],
        anonymous: 200,
        code: 'store_unavailable',
      });
      await eventually(async () => expect(await browser.who()).toBe(national.uuid));
      expect((await browser.get('/readyz')).status).toBe(200);
    },
  );

  it('keeps a person who is linking an account waiting for two time limits at most, wherever it freezes', async () => {
    const [pool, simulator] = [SOURCES["the application's pool"](), await testSimulator()];
    async function linkAndFreeze(_, statements) {
      let left = Infinity;
      const connect = () => (left-- > 0 ? pool.connect() : new Promise(() => {}));
      const app = await startAccountSite({
        simulator,
        postgres: { connect, totalCount: 0, on() {}, off() {} },
        rows: [{ id: 1, username: 'noor' }],
        callEvents: true,
      });
      const browser = await app.signedIn({});
      left = statements;
      const { status } = await browser.post('/auth/account/link', { username: 'noor', password: PASSWORD });
      return { status, timeOuts: app.events.filter(({ failure }) => failure).length };
    }
    const results = await Promise.all(Array.from({ length: 20 }, linkAndFreeze));
    expect({
      statuses: [...new Set(results.map(({ status }) => status))],
      tooSlow: results.filter(({ timeOuts }) => timeOuts > 2),
    }).toEqual({ statuses: [503, 303], tooSlow: [] });
  });

  it('starts while it is absent, lets nobody in, and works once it is there', async () => {
    await postgres.kill();
    const app = await startSite({ postgres: postgres.url });
    const browser = app.visitor();
    const { status } = await app.simulator.signIn(browser).finally(postgres.start);
    expect({ status, cookies: browser.names('sid'), message: app.events[0].message }).toEqual({
      status: 503,
      cookies: [],
      message: 'PostgreSQL failed: ECONNREFUSED.',
    });
    expect(await (await app.signedIn()).who()).toBe(national.uuid);
  });

  it('serves pages while it is read-only, refuses to sign in or out, and ends the same session later', async () => {
    const app = await startSite({ postgres: postgres.url });
    const browser = await app.signedIn();
    const kept = browser.copy();
    await setForTest(postgres, 'default_transaction_read_only', 'on');
    travel(2 * MINUTE); // The idle time is due to be written.
    expect({
      who: await browser.who(),
      signIn: (await app.simulator.signIn(app.visitor())).status,
      signOut: (await browser.post('/auth/logout')).status,
      message: app.events.at(-1).message,
      ready: await app.auth.isReady(),
    }).toEqual({
      who: national.uuid,
      signIn: 503,
      signOut: 503,
      message: expect.stringContaining('read-only'),
      ready: false,
    });
    await postgres.set('default_transaction_read_only');
    const { status } = await browser.post('/auth/logout');
    expect({ status, who: await kept.who() }).toEqual({ status: 303, who: 401 });
  });

  it('does not open a connection for each write that a read-only server refuses', async () => {
    const pool = SOURCES["the application's pool"]();
    let opened = 0;
    pool.on('connect', () => opened++);
    const store = testPostgresStore(pool);
    await setForTest(postgres, 'default_transaction_read_only', 'on');
    for (let n = 0; n < 30; n++) await expect(store.remove('id')).rejects.toThrow('read-only');
    expect(opened).toBeLessThan(10);
  });

  it('leaves a standby for the primary, once the address leads there', async () => {
    await testPostgresStore(postgres.url).ping();
    const standby = await testPostgres({ standbyOf: postgres });
    const { box, url } = await behindAddress(standby.port);
    const store = testPostgresStore(url);
    await expect(store.ping()).rejects.toThrow('is a standby');
    box.port = postgres.port;
    await eventually(() => store.ping());
  });

  it('keeps a sign-out across a failover to a synchronous standby, and confirms none without it', async () => {
    const primary = await testPostgres({ settings: { synchronous_standby_names: '*' } });
    const standby = await testPostgres({ standbyOf: primary });
    const { box, url } = await behindAddress(primary.port);
    const app = await startSite({ postgres: url });
    await eventually(async () => expect(await app.auth.isReady()).toBe(true));
    const [staying, leaving, late] = [await app.signedIn(), await app.signedIn(), await app.signedIn()];
    const confirmed = (await leaving.copy().post('/auth/logout')).status;
    standby.freeze();
    const unconfirmed = (await late.post('/auth/logout')).status;
    await primary.kill();
    standby.thaw();
    await standby.query('SELECT pg_promote()');
    box.port = standby.port;
    expect({ confirmed, unconfirmed, staying: await staying.who(), leaving: await leaving.who() }).toEqual({
      confirmed: 303,
      unconfirmed: 503,
      staying: national.uuid,
      leaving: 401,
    });
  });

  it.each(['a URL', 'PgBouncer'])(
    'leaves no statement waiting for a locked table, through %s',
    async (source) => {
      const store = testPostgresStore(await SOURCES[source]());
      await store.ping();
      const locker = new Client(postgres.url);
      await locker.connect();
      onTestFinished(() => locker.end());
      await locker.query('BEGIN; LOCK TABLE uaepass_store');
      await expect(store.read('id')).rejects.toThrow('no reply within 2000 ms');
      await eventually(async () =>
        expect(await postgres.query('SELECT FROM pg_locks WHERE NOT granted')).toEqual([]),
      );
      await locker.query('ROLLBACK');
      await eventually(() => store.ping());
    },
  );

  it('connects in the end when connecting takes longer than a request may wait', async () => {
    const store = testPostgresStore(`${postgres.url}?options=-c%20post_auth_delay%3D3`);
    await expect(store.ping()).rejects.toThrow('no reply within');
    await eventually(() => store.ping());
  });

  it.each(['before', 'after'])('counts each write once when the connection is reset %s it', async (when) => {
    const { box, url } = await behindAddress();
    const store = testPostgresStore(url);
    await store.create('id', recordOf('a'), MINUTE);
    const read = await store.read('id');
    const acrossReset = (work) => (box.resetAt('uaepass_store', when), work());
    expect({
      first: await acrossReset(() => store.useOnce('name', MINUTE)),
      second: await acrossReset(() => store.useOnce('name', MINUTE)),
      one: await acrossReset(() => store.count('guesses', 1, MINUTE)),
      two: await acrossReset(() => store.count('guesses', 1, MINUTE)),
      updated: await acrossReset(() => store.update('id', recordOf('a'), MINUTE, read)),
      resets: box.resets,
    }).toEqual({ first: true, second: false, one: 1, two: 2, updated: true, resets: 5 });
  });
});
