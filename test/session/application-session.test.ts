import { once } from 'node:events';
import { get } from 'node:http';
import { RedisStore } from 'connect-redis';
import session from 'express-session';
import { createClient } from 'redis';
import { expect, it, onTestFinished, vi } from 'vitest';
import { requireSignIn } from '../../src/index.js';
import { startSite } from '../support/apps.js';
import { MINUTE, travel } from '../support/clock.js';
import { startFaceSite } from '../support/face.js';
import { describeWith } from '../support/programs.js';
import { applicationSession } from '../support/session-kinds.js';
import { gate, PEOPLE } from '../support/simulator.js';
import { testRedis } from '../support/test-redis.js';

const { national } = PEOPLE;
const own = (options) => (app) =>
  app.use(session({ secret: 'host', resave: true, saveUninitialized: true, ...options }));

it("signs in on the application's own session, under a new id, with nothing readable in its store", async () => {
  const store = new session.MemoryStore();
  const site = await startSite({ before: own({ store }) });
  const browser = site.visitor();
  await browser.get('/');
  const before = browser.copy();
  await site.simulator.signIn(browser);
  expect([await browser.who(), await before.who(), browser.names('sid')]).toEqual([
    national.uuid,
    401,
    ['connect.sid'],
  ]);
  expect(JSON.stringify(store.sessions)).not.toMatch(/Sample|784190|accessToken/);
  travel(30 * MINUTE);
  expect(await browser.who()).toBe(401);
});

it.each(['sign-out', 'endSessions'])(
  "stays signed out after %s, though the application's store writes the session back",
  async (how) => {
    const slow = gate();
    const site = await startSite({
      before: own(),
      routes: (app) => app.get('/slow', slow.handler, (_req, res) => res.end()),
    });
    const browser = await site.signedIn();
    const kept = browser.copy();
    const running = kept.get('/slow');
    await slow.reached;
    await (how === 'sign-out' ? browser.post('/auth/logout') : site.auth.endSessions(national.uuid));
    slow.release();
    await running;
    expect(await kept.who()).toBe(401);
  },
);

it.each([
  [{ sameSite: 'strict' }, 'SameSite=Strict'],
  [{ sameSite: true }, 'SameSite=Strict'],
  [{ secure: true }, 'Secure'],
])("fails once, with the reason, when the application's cookie has %j", async (cookie, reason) => {
  const site = await startSite({ before: own({ cookie }) });
  for (const path of ['/private', '/auth/login']) {
    expect((await site.visitor().get(path)).status).toBe(500);
    expect(site.events.at(-1)).toMatchObject({
      code: 'session_unusable',
      message: expect.stringContaining(reason),
    });
  }
});

it.each([
  ['is mounted on /admin', (app) => app.use('/admin', applicationSession())],
  ['has its cookie on /admin', (app) => app.use(applicationSession({ cookie: { path: '/admin' } }))],
])("signs in everywhere, and out, when the application's session %s only", async (_title, before) => {
  const routes = (app) =>
    app.get('/admin', requireSignIn(), (req, res) => res.json((req.session.n = (req.session.n ?? 0) + 1)));
  const site = await startSite({ before, routes });
  const browser = site.visitor();
  expect((await browser.get('/admin')).headers.location).toBe('/auth/login?returnTo=%2Fadmin');
  await site.simulator.signIn(browser);
  await browser.get('/admin');
  expect([await browser.who(), (await browser.get('/admin')).body]).toEqual([national.uuid, 2]);
  const kept = browser.copy();
  await browser.post('/auth/logout');
  expect((await kept.get('/admin')).status).toBe(302);
});

it("does not report a sign-out while the application's store is disconnected", async () => {
  const store = new session.MemoryStore();
  const site = await startSite({ before: own({ store }) });
  const browser = await site.signedIn();
  store.emit('disconnect');
  expect([(await browser.post('/auth/logout')).status, site.lastCode()]).toEqual([500, 'session_unusable']);
});

it('keeps each sign-in where it began, when the application comes to have a session', async () => {
  const store = new session.MemoryStore();
  let mounted = false;
  const middleware = applicationSession({ store });
  const site = await startSite({
    before: (app) => app.use((...given) => (mounted ? middleware(...given) : given[2]())),
  });
  const old = await site.signedIn();
  mounted = true;
  const browser = await site.signedIn('resident');
  const headers = { cookie: [...old.cookies].map((pair) => pair.join('=')).join('; ') };
  expect([await browser.who(), await old.who(), await site.auth.signInOf({ headers })]).toEqual([
    PEOPLE.resident.uuid,
    national.uuid,
    expect.objectContaining({ user: expect.objectContaining({ uuid: national.uuid }) }),
  ]);
  store.emit('disconnect');
  expect((await browser.get('/private')).status).toBe(500);
});

it('stays ended for the whole of a seven-day session', async () => {
  const week = 7 * 24 * 60;
  const site = await startSite({ before: own(), sessionIdleMinutes: week, sessionMaxMinutes: week });
  const browser = await site.signedIn();
  await site.auth.endSessions(national.uuid);
  travel((week - 1) * MINUTE);
  expect(await browser.who()).toBe(401);
});

it("refuses in time when the application's store never answers", async () => {
  const store = Object.assign(new session.MemoryStore(), { destroy() {} });
  const site = await startSite({ before: own({ store }), hookTimeoutMs: 50 });
  expect([(await site.simulator.signIn(site.visitor())).status, site.lastCode()]).toEqual([
    503,
    'store_unavailable',
  ]);
});

it("serves pages while the application's store refuses to write the idle time", async () => {
  const store = new session.MemoryStore();
  const site = await startSite({ before: own({ store, resave: false, saveUninitialized: false }) });
  const browser = await site.signedIn();
  store.set = (_id, _data, done) => done(new Error('disk full'));
  for (const minutes of [20, 20]) {
    travel(minutes * MINUTE);
    expect([await browser.who(), site.lastCode()]).toEqual([national.uuid, 'store_unavailable']);
  }
});

it('holds the redirect until a 200 ms write has finished', async () => {
  const store = new session.MemoryStore();
  const set = store.set.bind(store);
  store.set = (...write) => setTimeout(set, 200, ...write);
  const site = await startSite({ before: own({ store, resave: false, saveUninitialized: false }) });
  const browser = site.visitor();
  const callback = await site.begin(browser);
  // A browser acts on the headers, without waiting for the end of the response.
  const headers = { cookie: [...browser.cookies].map((pair) => pair.join('=')).join('; ') };
  const [response] = await once(get(callback, { headers }), 'response');
  expect([response.statusCode, Object.keys(store.sessions).length]).toEqual([302, 1]);
});

it("causes no warning from Node if the store's methods are async, as connect-redis's are", async () => {
  const store = new session.MemoryStore();
  for (const name of ['get', 'set', 'destroy']) {
    const method = store[name].bind(store);
    store[name] = async (...args) => method(...args);
  }
  const warn = vi.spyOn(process, 'emitWarning');
  onTestFinished(() => warn.mockRestore());
  const browser = await (await startSite({ before: own({ store }) })).signedIn();
  expect({
    who: await browser.who(),
    deprecations: warn.mock.calls.filter(([, type]) => type === 'DeprecationWarning'),
  }).toEqual({ who: national.uuid, deprecations: [] });
});

it('treats a failed write as an error', async () => {
  const store = new session.MemoryStore();
  store.set = (_id, _data, done) => done(new Error('disk full'));
  const site = await startSite({ before: own({ store, resave: false, saveUninitialized: false }) });
  const browser = site.visitor();
  expect([(await site.simulator.signIn(browser)).status, site.lastCode(), await browser.who()]).toEqual([
    503,
    'store_unavailable',
    401,
  ]);
});

it('does not let a sign-in to one app open another on the same session', async () => {
  const before = own({ store: new session.MemoryStore() });
  const portal = await startSite({ before });
  const admin = await startSite({ before, simulator: portal.simulator, baseUrl: `${portal.url}/admin` });
  const browser = await portal.signedIn();
  expect([await browser.at(admin.url).who(), await browser.who()]).toEqual([401, national.uuid]);
});

it('without Redis, honours a confirmation in one process only', async () => {
  class SharedStore extends session.MemoryStore {}
  const before = own({ store: new SharedStore() });
  const a = await startFaceSite({ before });
  const b = await startFaceSite({ before, simulator: a.simulator, baseUrl: a.url });
  const browser = await a.signedIn();
  const url = await a.pass(browser);
  expect([(await browser.copy().get(url)).status, (await browser.copy(b.url).get(url)).status]).toEqual([
    200, 403,
  ]);
});

describeWith('redis-server', "with connect-redis as the application's store", () => {
  it('signs in on one instance and ends the session from another', async () => {
    const redis = await testRedis();
    const client = await createClient({ url: redis.url }).connect();
    onTestFinished(() => client.destroy());
    const options = { before: own({ store: new RedisStore({ client }) }), redisUrl: redis.url };
    const a = await startSite(options);
    const b = await startSite({ ...options, simulator: a.simulator });
    const browser = await a.signedIn();
    expect(await browser.at(b.url).who()).toBe(national.uuid);
    await b.auth.endSessions(national.uuid);
    expect(await browser.who()).toBe(401);
  });
});
