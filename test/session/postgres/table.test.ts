import { readFileSync } from 'node:fs';
import { expect, it, onTestFinished, vi } from 'vitest';
import { CREATE_TABLE, GRANT } from '../../../src/session/postgres/sql.js';
import { startSite } from '../../support/apps.js';
import { MINUTE } from '../../support/clock.js';
import { describeWith } from '../../support/programs.js';
import { PEOPLE } from '../../support/simulator.js';
import { eventually, suitePostgres, testPostgresStore, testUser } from '../../support/test-postgres.js';
import { recordOf } from '../../support/test-redis.js';

const { national, resident } = PEOPLE;

it('has the same SQL in the guide as in the code', () => {
  const guide = readFileSync('docs/several-processes.md', 'utf8');
  expect(guide).toContain(`${CREATE_TABLE}\n${GRANT}`);
});

describeWith('postgres', 'the table', () => {
  const postgres = suitePostgres();
  const rowCount = async () => (await postgres.query('SELECT count(*)::int FROM uaepass_store'))[0].count;
  const addExpired = (count) =>
    postgres.query(
      `INSERT INTO uaepass_store (key, expires_at) SELECT n, now() FROM generate_series(1, ${count}) n`,
    );

  it('is created once when many processes start at the same moment', async () => {
    const stores = Array.from({ length: 12 }, () => testPostgresStore(postgres.url));
    // The second round finds every connection open, so its statements truly race.
    for (let round = 0; round < 2; round++) {
      await postgres.query('DROP TABLE IF EXISTS uaepass_store');
      await Promise.all(stores.map((store, n) => store.addTombstone(`name ${n}`, MINUTE)));
      const indexes = await postgres.query("SELECT FROM pg_indexes WHERE tablename = 'uaepass_store'");
      expect({ rows: await rowCount(), indexes: indexes.length }).toEqual({ rows: 12, indexes: 3 });
    }
  });

  it('gives a user who may not create it the SQL to run, and works once that has been run', async () => {
    const app = await startSite({ postgres: await testUser(postgres, 'your_user') });
    const { status } = await app.simulator.signIn(app.visitor());
    expect({ status, ready: await app.auth.isReady() }).toEqual({ status: 503, ready: false });

    await postgres.query(/run "(.*)"/.exec(app.events[0].message)[1]);
    const browser = await app.signedIn();
    expect({ who: await browser.who(), ready: await app.auth.isReady() }).toEqual({
      who: national.uuid,
      ready: true,
    });
  });

  it('is not ready for a user who lacks any one privilege, and says what to grant', async () => {
    const store = testPostgresStore(await testUser(postgres, 'your_user'));
    await postgres.query(CREATE_TABLE);
    for (const privilege of ['SELECT', 'INSERT', 'UPDATE', 'DELETE']) {
      await postgres.query(`${GRANT} REVOKE ${privilege} ON uaepass_store FROM your_user`);
      await expect(store.ping(), privilege).rejects.toThrow(GRANT);
    }
  });

  it('shows no token, cookie or personal data in a dump', async () => {
    const app = await startSite({ postgres: postgres.url });
    await app.auth.endSessions(resident.uuid);
    const browser = await app.signedIn();
    const token = app.simulator.sent('/userinfo')[0].headers.authorization.slice(7);
    const sessionId = browser.cookies.get('uaepass.sid').slice(4, 47);
    const dump = await postgres.dump();
    const decoded = dump.split(/[\n.:]/).map((part) => Buffer.from(part, 'base64url').toString());
    const { uuid, idn, email, mobile } = national;
    const secrets = [token, sessionId, uuid, idn, email, mobile, 'Sample', resident.uuid];
    expect(dump).toContain('\nv1.');
    expect(secrets.filter((secret) => (dump + decoded.join()).includes(secret))).toEqual([]);
  });

  it("does not open one person's record under another's key", async () => {
    const app = await startSite({ postgres: postgres.url });
    const browsers = [await app.signedIn('national'), await app.signedIn('resident')];
    await postgres.query(`UPDATE uaepass_store
      SET value = (SELECT value FROM uaepass_store WHERE person IS NOT NULL ORDER BY number LIMIT 1)
      WHERE person IS NOT NULL`);
    expect([await browsers[0].who(), await browsers[1].who()]).toEqual([national.uuid, 401]);
  });

  it('gains no row from anonymous requests or from a readiness check', async () => {
    const app = await startSite({ postgres: postgres.url });
    const browser = app.visitor();
    await browser.get('/private');
    await browser.get((await app.begin(browser)).replace('code=', 'code=made-up'));
    await app.visitor().post('/auth/logout');
    expect({ ready: await app.auth.isReady(), rows: await rowCount() }).toEqual({ ready: true, rows: 0 });
  });

  it('is read once, and not written, for a guarded request', async () => {
    const app = await startSite({ postgres: postgres.url, callEvents: true });
    const browser = await app.signedIn();
    app.events.length = 0;
    await browser.who();
    expect(app.events).toMatchObject([{ type: 'call', target: 'postgres', operation: 'read' }]);
  });

  it('is asked once for reads that arrive together, and again for one that arrives later', async () => {
    const calls = [];
    const store = testPostgresStore(postgres.url, ({ operation }) => calls.push(operation));
    const together = [store.read('a'), store.read('b'), store.timeOf('c')];
    await new Promise((resolve) => setImmediate(resolve));
    await Promise.all([...together, store.read('a')]);
    expect(calls).toEqual(['read', 'read']);
  });

  it('keeps a tombstone for the longer of two lifetimes', async () => {
    const store = testPostgresStore(postgres.url);
    for (const ttlMs of [60 * MINUTE, 1]) await store.addTombstone('name', ttlMs);
    expect(
      await postgres.query("SELECT FROM uaepass_store WHERE expires_at > now() + '59 min'"),
    ).toHaveLength(1);
  });

  it('is swept in batches, of what has expired and nothing else', async () => {
    const calls = [];
    const store = testPostgresStore(postgres.url, ({ operation }) => calls.push(operation));
    await store.create('id', recordOf('a'), MINUTE);
    await store.addTombstone('name', MINUTE);
    await addExpired(2500);
    await store.sweep();
    expect({ batches: calls.filter((call) => call === 'sweep').length, rows: await rowCount() }).toEqual({
      batches: 3,
      rows: 2,
    });
  });

  it('is swept every minute, until the store is closed', async () => {
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    onTestFinished(() => vi.useRealTimers());
    const store = testPostgresStore(postgres.url);
    await store.ping();
    await addExpired(1);
    vi.advanceTimersByTime(MINUTE);
    await eventually(async () => expect(await rowCount()).toBe(0));
    store.close();
    expect(vi.getTimerCount()).toBe(0);
  });
});
