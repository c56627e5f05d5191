import { randomUUID } from 'node:crypto';
import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { createSealer } from '../../src/base/seal.js';
import { memoryStore } from '../../src/session/memory/memory-store.js';
import { updateSession } from '../../src/session/built-in/update-session.js';
import { postgresStore } from '../../src/session/postgres/postgres-store.js';
import { redisStore } from '../../src/session/redis/redis-store.js';
import { startSite } from '../support/apps.js';
import { MINUTE, travel } from '../support/clock.js';
import { startPgBouncer, startPostgres } from '../support/postgres.js';
import { describeWith } from '../support/programs.js';
import { startRedis } from '../support/redis.js';
import { gate, PEOPLE } from '../support/simulator.js';

const { national, resident } = PEOPLE;
const recordOf = (uuid, signedInAt = Date.now()) => ({
  signIn: { id: randomUUID(), user: { uuid }, signedInAt, activeAt: signedInAt, endsAt: signedInAt + MINUTE },
});

/** What every store promises. `options()` selects the store for an app, and `create()` makes a bare one. */
function storeSuite({ options, create }) {
  const start = (more) => startSite({ ...options(), ...more });
  function open() {
    const store = create();
    onTestFinished(() => store.close());
    return store;
  }

  it('reads back what it stored, and forgets it when its time is up', async () => {
    const [store, record] = [open(), { ...recordOf('a'), hostData: '{"x":"س"}' }];
    await store.create('long', record, MINUTE);
    await store.create('short', recordOf('a'), 20);
    await vi.waitFor(async () => expect(await store.read('short')).toBeUndefined(), 5000);
    expect(await store.read('long')).toMatchObject(record);
    expect(await store.listFor('a')).toEqual([record.signIn]);
  });

  it('does not bring a removed session back on update', async () => {
    const store = open();
    await store.create('id', recordOf('b'), MINUTE);
    await store.remove('id');
    await store.update('id', recordOf('b'), MINUTE);
    expect(await store.read('id')).toBeUndefined();
  });

  it('updates on condition only if the session is as it was read', async () => {
    const store = open();
    await store.create('id', recordOf('d'), MINUTE);
    const read = await store.read('id');
    const [first, second] = [recordOf('d'), recordOf('d')];
    expect([
      await store.update('id', first, MINUTE, read),
      await store.update('id', second, MINUTE, read),
    ]).toEqual([true, false]);
    expect((await store.read('id')).signIn.id).toBe(first.signIn.id);
  });

  it('loses neither the idle time nor the data when both are written at once', async () => {
    const store = open();
    await store.create('id', recordOf('e', Date.now() - 1000), MINUTE);
    const [known, activeAt] = [await store.read('id'), Date.now()];
    const settings = { store, idleMs: MINUTE, maxMs: MINUTE };
    await updateSession(settings, { id: 'id' }, ({ signIn }) => ({ signIn, hostData: '{"x":1}' }));
    await updateSession(settings, { id: 'id', known }, ({ signIn, hostData }) => ({
      signIn: { ...signIn, activeAt },
      hostData,
    }));
    expect(await store.read('id')).toMatchObject({ signIn: { activeAt }, hostData: '{"x":1}' });
  });

  it("does not count a person's expired sessions towards their ten", async () => {
    const store = open();
    await store.create('oldest', recordOf('f'), MINUTE);
    for (let n = 1; n < 10; n++) await store.create(`f${n}`, recordOf('f', Date.now() + n), 200);
    await new Promise((done) => setTimeout(done, 250));
    await store.create('newest', recordOf('f', Date.now() + 10), MINUTE);
    expect(await store.read('oldest')).toBeDefined();
  });

  it("lists a person's live sessions", async () => {
    const app = await start();
    const { uuid } = (await (await app.signedIn({})).get('/private')).body;
    expect(await app.auth.listSessions(uuid)).toHaveLength(1);
  });

  it("ends a person's oldest session at the eleventh", async () => {
    const store = open();
    for (let n = 0; n < 11; n++) await store.create(`c${n}`, recordOf('c', Date.now() + n), MINUTE);
    expect([await store.read('c0'), (await store.listFor('c')).length]).toEqual([undefined, 10]);
  });

  it('gives back the latest time of a tombstone, and a record with no sign-in', async () => {
    const store = open();
    for (const at of [2000, 1000]) await store.addTombstone('name', MINUTE, at);
    await store.create('id', { hostData: '{}' }, MINUTE);
    expect([await store.timeOf('name'), await store.timeOf('other')]).toEqual([2000, 0]);
    expect(await store.read('id')).toMatchObject({ hostData: '{}' });
  });

  it('lets one of many callers use a name', async () => {
    const store = open();
    const answers = await Promise.all(Array.from({ length: 20 }, () => store.useOnce('name', MINUTE)));
    expect(answers.filter(Boolean)).toHaveLength(1);
  });

  it('gives a time for a name that has been used', async () => {
    const store = open();
    await store.useOnce('name', MINUTE);
    expect(await store.timeOf('name')).toBeGreaterThan(0);
  });

  it('replaces a record that has the same id', async () => {
    const store = open();
    for (const hostData of ['{"x":1}', '{"x":2}']) await store.create('id', { hostData }, MINUTE);
    expect(await store.read('id')).toMatchObject({ hostData: '{"x":2}' });
  });

  it('lets a name be used again, and forgets a time, once each has expired', async () => {
    const store = open();
    await store.useOnce('once', 20);
    await store.addTombstone('ended', 20, 2000);
    await vi.waitFor(async () => expect(await store.useOnce('once', MINUTE)).toBe(true), 5000);
    await vi.waitFor(async () => expect(await store.timeOf('ended')).toBe(0), 5000);
    await store.addTombstone('ended', MINUTE, 1000);
    expect({ again: await store.useOnce('once', MINUTE), time: await store.timeOf('ended') }).toEqual({
      again: false,
      time: 1000,
    });
  });

  it('gives back a timestamp to the millisecond', async () => {
    const [store, before] = [open(), Date.now()];
    await store.setTimestamp('active', MINUTE);
    expect(await store.timeOf('active')).toSatisfy((time) => time >= before && time <= Date.now());
  });

  it('gives each of many callers a count of its own, and never counts below zero', async () => {
    const store = open();
    const belowZero = [await store.count('name', -1, MINUTE), await store.count('name', -1, MINUTE)];
    const counts = await Promise.all(Array.from({ length: 20 }, () => store.count('name', 1, MINUTE)));
    expect({
      belowZero,
      counts: counts.toSorted((a, b) => a - b),
      less: await store.count('name', -1, MINUTE),
    }).toEqual({ belowZero: [0, 0], counts: Array.from({ length: 20 }, (_, n) => n + 1), less: 19 });
  });

  it('starts a count again when its first lifetime is over, however often it has grown', async () => {
    const store = open();
    await store.count('name', 1, 200);
    await vi.waitFor(async () => expect(await store.count('name', 1, MINUTE)).toBe(1), 5000);
    expect(await store.count('name', 1, MINUTE)).toBe(2);
  });

  it('does not carry a count into a new lifetime from the last millisecond of the first', async () => {
    const store = open();
    for (let round = 0; round < 10; round++) {
      await store.count(`name-${round}`, 1, 20);
      // Calls follow each other with no pause, so that one of them meets that millisecond.
      const giveUpAt = Date.now() + 5000;
      let count;
      do count = await store.count(`name-${round}`, 1, MINUTE);
      while (count !== 1 && Date.now() < giveUpAt);
      expect(count).toBe(1);
    }
  });

  it('does not bring an expired session back on update', async () => {
    const store = open();
    await store.create('id', recordOf('g'), 20);
    await vi.waitFor(async () => expect(await store.read('id')).toBeUndefined(), 5000);
    const wrote = await store.update('id', recordOf('g'), MINUTE);
    expect({ wrote, record: await store.read('id') }).toEqual({ wrote: false, record: undefined });
  });

  it('lets one of many conditional updates through', async () => {
    const store = open();
    await store.create('id', recordOf('h'), MINUTE);
    const read = await store.read('id');
    const updates = Array.from({ length: 10 }, () => store.update('id', recordOf('h'), MINUTE, read));
    expect((await Promise.all(updates)).filter(Boolean)).toHaveLength(1);
  });

  it('keeps at most ten sessions of a person who signs in many times at once', async () => {
    const store = open();
    const signIn = (_, n) => store.create(`i${n}`, recordOf('i', Date.now() + n), MINUTE);
    await Promise.all(Array.from({ length: 20 }, signIn));
    expect((await store.listFor('i')).length).toSatisfy((count) => count > 0 && count <= 10);
  });

  it('gives each of many readers their own session', async () => {
    const store = open();
    const ids = ['one', 'two', 'absent', 'one', '\', NULL}"\0'];
    for (const id of ['one', 'two']) await store.create(id, recordOf(id), MINUTE);
    const records = await Promise.all(ids.map((id) => store.read(id)));
    expect(records.map((record) => record?.signIn.user.uuid)).toEqual([
      'one',
      'two',
      undefined,
      'one',
      undefined,
    ]);
  });

  it('pushes no session out for tombstones, however many there are', async () => {
    const store = open();
    await store.create('id', recordOf('j'), MINUTE);
    for (let n = 0; n < 120; n++) await store.addTombstone(`anonymous:${n}`, MINUTE);
    expect(await store.read('id')).toBeDefined();
  });

  it('ends a session after 30 idle minutes', async () => {
    const browser = await (await start()).signedIn();
    travel(30 * MINUTE);
    expect(await browser.who()).toBe(401);
  });

  it('keeps an active session until its token expires, and no longer', async () => {
    const browser = await (await start()).signedIn();
    const seen = [];
    for (const minutes of [29, 29, 2]) {
      travel(minutes * MINUTE);
      seen.push(await browser.who());
    }
    expect(seen).toEqual([national.uuid, national.uuid, 401]);
  });

  it('follows sessionIdleMinutes and sessionMaxMinutes', async () => {
    const browser = await (await start({ sessionIdleMinutes: 100, sessionMaxMinutes: 120 })).signedIn();
    travel(90 * MINUTE);
    expect(await browser.who()).toBe(national.uuid);
    travel(30 * MINUTE);
    expect(await browser.who()).toBe(401);
  });

  it.each(['sign-out', 'endSessions'])(
    'stays signed out after %s while a slow request changes the session',
    async (how) => {
      const slow = gate();
      const change = (req, res) => res.json((req.session.changed = true));
      const app = await start({ routes: (app) => app.get('/slow', slow.handler, change) });
      const browser = await app.signedIn();
      const kept = browser.copy();
      const running = kept.get('/slow');
      await slow.reached;
      await (how === 'sign-out' ? browser.post('/auth/logout') : app.auth.endSessions(national.uuid));
      slow.release();
      expect([(await running).status, await kept.who()]).toEqual([200, 401]);
    },
  );

  it.each(['the library call', 'the button'])(
    "ends all of one person's sessions, and nobody else's, by %s",
    async (how) => {
      const app = await start();
      const browsers = [await app.signedIn(), await app.signedIn(), await app.signedIn('resident')];
      await (how === 'the button'
        ? browsers[0].post('/auth/logout-everywhere')
        : app.auth.endSessions(national.uuid));
      expect(app.events).toContainEqual(
        expect.objectContaining({ type: 'sessions_ended', uuid: national.uuid }),
      );
      expect(await Promise.all(browsers.map((browser) => browser.who()))).toEqual([401, 401, resident.uuid]);
      expect(await (await app.signedIn()).who()).toBe(national.uuid);
    },
  );

  it.each([
    [
      'copies it to a new id',
      (req, res) => {
        const { cookie, ...old } = req.session;
        req.session.regenerate(() => res.json(Object.assign(req.session, old, { basket: 1 }) && !!cookie));
      },
      [1, national.uuid],
    ],
    [
      'undoes a change that it is still saving',
      (req, res) => {
        req.session.basket = 1;
        req.session.save();
        res.json(delete req.session.basket);
      },
      [null, national.uuid],
    ],
    ['takes the sign-in off', (req, res) => res.json(delete req.session.uaePass), [null, 401]],
  ])('keeps what the application meant when it %s', async (_title, change, expected) => {
    const routes = (app) =>
      app.get('/change', change).get('/basket', (req, res) => res.json(req.session.basket ?? null));
    const browser = await (await start({ routes })).signedIn();
    await browser.get('/change');
    expect([(await browser.get('/basket')).body, await browser.who()]).toEqual(expected);
  });

  it('refuses a session cookie that it did not sign', async () => {
    const browser = await (await start()).signedIn();
    browser.cookies.set('uaepass.sid', browser.cookies.get('uaepass.sid').replace(/\..*/, '.forged'));
    expect(await browser.who()).toBe(401);
  });
}

describe('in the process', () => {
  storeSuite({ options: () => ({}), create: () => memoryStore(100) });

  it('refuses a newcomer when it is full, pushes nobody out, and has room again when sessions expire', async () => {
    const app = await startSite({ maxSessions: 1 });
    const [first, second] = [await app.signedIn(), app.visitor()];
    const { status, headers } = await app.simulator.signIn(second, 'resident');
    expect([status, headers['retry-after'], app.lastCode()]).toEqual([503, '5', 'store_full']);
    expect([await first.who(), await second.who()]).toEqual([national.uuid, 401]);
    travel(31 * MINUTE);
    expect(await (await app.signedIn('resident')).who()).toBe(resident.uuid);
  });

  it('lets a person sign in again in their own place when it is full, and keeps the basket of one who cannot', async () => {
    const routes = (app) =>
      app.get('/basket', (req, res) => res.json((req.session.count = (req.session.count ?? 0) + 1)));
    const app = await startSite({ maxSessions: 1, routes });
    const [first, second] = [await app.signedIn(), app.visitor()];
    await second.get('/basket');
    for (const browser of [first, second]) await app.simulator.signIn(browser);
    expect([app.events.map(({ code }) => code), (await second.get('/basket')).body]).toEqual([
      [undefined, undefined, 'store_full'],
      2,
    ]);
  });

  it("keeps the new session's cookie, and nothing of the last person, when a hook writes req.session", async () => {
    const seen = [];
    const onSignIn = (user, { req }) => void (seen.push(req.session.owner), (req.session.owner = user.uuid));
    const app = await startSite({
      onSignIn,
      keepSession: ['owner'],
      language: (req) => req.session.lang,
      isActivity: (req) => !req.session.poll,
    });
    const browser = await app.signedIn();
    await app.simulator.signIn(browser, 'resident');
    expect([seen, await browser.who()]).toEqual([[undefined, undefined], resident.uuid]);
  });

  it("lets no anonymous flood push a person out, even into the application's own session data", async () => {
    const routes = (app) => app.get('/basket', (req, res) => res.json((req.session.basket = [])));
    const app = await startSite({ maxSessions: 1, routes });
    const browser = await app.signedIn();
    for (let n = 0; n < 20; n++)
      await Promise.all(['/auth/login', '/basket'].map((path) => app.visitor().get(path)));
    expect(await browser.who()).toBe(national.uuid);
  });
});

describeWith('redis-server', 'in Redis', () => {
  let redis;
  beforeAll(async () => {
    redis = await startRedis();
  });
  afterAll(() => redis.stop());

  it("keeps a person's list for longer than their session can last, or it would escape endSessions", async () => {
    await redis.command('FLUSHALL');
    await (await startSite({ redisUrl: redis.url, sessionMaxMinutes: 600 })).signedIn();
    const [list] = await redis.command('KEYS', '*:person:*');
    expect(await redis.command('PTTL', list)).toSatisfy((ms) => ms > 600 * MINUTE && ms < 620 * MINUTE);
  });

  storeSuite({
    options: () => ({ redisUrl: redis.url }),
    create: () => redisStore({ url: redis.url, scope: [randomUUID()], sealer: createSealer(['secret'], []) }),
  });
});

describeWith(['postgres', 'pgbouncer'], 'in PostgreSQL', () => {
  let postgres, pooler;
  beforeAll(async () => {
    postgres = await startPostgres();
    pooler = await startPgBouncer(postgres);
  });
  afterAll(() => Promise.all([pooler.stop(), postgres.stop()]));

  const strictest = '?options=-c%20default_transaction_isolation%3Dserializable';
  describe.each([
    ['through PgBouncer in transaction mode', () => pooler.url],
    ['directly', () => postgres.url],
    ['where transactions are serializable by default', () => postgres.url + strictest],
  ])('%s', (_title, url) => {
    beforeEach(() => postgres.empty());
    storeSuite({
      options: () => ({ postgres: url() }),
      create: () => postgresStore({ postgres: url(), scope: [], sealer: createSealer(['secret'], []) }),
    });
  });
});
