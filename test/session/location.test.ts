// Where a sign-in lives follows from the request. `start()` twice is two processes, of which the second has served nothing.
import session from 'express-session';
import { expect, it } from 'vitest';
import { requireSignIn } from '../../src/index.js';
import { accountOf, accountTable, startAccountSite } from '../support/accounts.js';
import { startSite } from '../support/apps.js';
import { MINUTE, travel } from '../support/clock.js';
import { describeWith } from '../support/programs.js';
import { applicationSession } from '../support/session-kinds.js';
import { PEOPLE } from '../support/simulator.js';
import { testRedis } from '../support/test-redis.js';

const { national, resident } = PEOPLE;
const baseUrl = 'http://127.0.0.1:3000';
const routes = (app) =>
  app
    .post(['/portal/prove', '/api/prove'], (req) => req.uaePass.linkAccount(1))
    .get('/admin', requireSignIn(), (_req, res) => res.end())
    .get('/notes', (req, res) => res.json(Object.assign(req.session, req.query).basket ?? null));
const allBut = (prefix, middleware) => (app) =>
  app.use((req, res, next) => (req.path.startsWith(prefix) ? next() : middleware(req, res, next)));

describeWith('redis-server', 'in a process that has just started', () => {
  async function startTwo(before) {
    const options = {
      baseUrl,
      redisUrl: (await testRedis()).url,
      table: accountTable([{ id: 1 }]),
      before,
      routes,
      keepSession: ['basket'],
    };
    const old = await startAccountSite(options);
    return [old, await startAccountSite({ ...options, simulator: old.simulator })];
  }

  it("links on a path that alone has the application's session, and harms nobody else", async () => {
    const [old, fresh] = await startTwo((app) => app.use('/portal', applicationSession()));
    const browser = (await old.signedIn()).at(fresh.url);
    await browser.get('/notes?basket=dates');
    await browser.post('/portal/prove');
    expect({
      accounts: [await accountOf(browser), await accountOf(browser.at(old.url))],
      basket: (await browser.get('/notes')).body,
      stranger: await fresh.visitor().who(),
      signOut: (await browser.post('/auth/logout')).status,
    }).toEqual({ accounts: [1, 1], basket: 'dates', stranger: 401, signOut: 303 });
  });

  it('creates an account after it has served the one path that has a session', async () => {
    const [old, fresh] = await startTwo((app) => app.use('/admin', applicationSession()));
    const browser = (await old.signedIn()).at(fresh.url);
    await browser.get('/admin');
    await browser.post('/auth/account/create');
    expect(await browser.who()).toBe(national.uuid);
  });
});

it("refuses a sign-out at a new process while the application's store is down", async () => {
  const store = new session.MemoryStore();
  const options = { baseUrl, before: (app) => app.use(applicationSession({ store })) };
  const old = await startSite(options);
  const fresh = await startSite({ ...options, simulator: old.simulator });
  const [browser, released] = [await old.signedIn(), await old.signedIn('resident')];
  // A released sign-in has no such cookie until its next request.
  released.cookies.delete('uaepass.location');
  await released.who();
  store.emit('disconnect');
  const statuses = [browser, released, fresh.visitor()].map(
    async (one) => (await one.at(fresh.url).post('/auth/logout')).status,
  );
  expect(await Promise.all(statuses)).toEqual([500, 500, 303]);
});

it('gives a stranger one answer on a path with no session, before and after anyone signs in', async () => {
  const site = await startSite({ before: allBut('/api', applicationSession()) });
  const before = await site.visitor().who();
  const browser = await site.signedIn();
  const forger = site.visitor();
  forger.cookies.set('uaepass.location', 'v1.made-up');
  expect({
    before,
    after: await site.visitor().who(),
    forger: await forger.who(),
    signedIn: await browser.who(),
  }).toEqual({
    before: 401,
    after: 401,
    forger: 401,
    signedIn: 500,
  });
});

it('takes a browser for a stranger once the sign-in that its cookie names is over', async () => {
  const site = await startSite({ before: allBut('/api', applicationSession()) });
  const browser = await site.signedIn();
  const during = await browser.who();
  travel(13 * 60 * MINUTE);
  expect({ during, after: await browser.who() }).toEqual({ during: 500, after: 401 });
});

it('links nothing on a path that lacks the session which the callback had', async () => {
  const site = await startAccountSite({
    rows: [{ id: 1 }],
    before: allBut('/api', applicationSession()),
    routes,
  });
  const browser = await site.signedIn();
  await browser.post('/api/prove');
  expect({ code: site.lastCode(), links: site.links() }).toEqual({ code: 'session_unusable', links: [] });
  await browser.post('/portal/prove');
  expect({ account: await accountOf(browser), cookies: browser.names('sid') }).toEqual({
    account: 1,
    cookies: ['connect.sid'],
  });
});

it('does not blame a strict cookie on /admin, which the callback never needs', async () => {
  const before = (app) => app.use('/admin', applicationSession({ cookie: { sameSite: 'strict' } }));
  expect((await (await startSite({ before, routes })).visitor().get('/admin')).status).toBe(302);
});

it.each(['a sign-out', "another person's sign-in"])(
  'ends both sessions at %s, after a sign-in while the store was down',
  async (how) => {
    const store = new session.MemoryStore();
    const site = await startSite({
      before: allBut('/none', applicationSession({ store })), // Wrapped, so that we cannot see how it is mounted.
      routes,
      keepSession: ['basket'],
    });
    store.emit('disconnect');
    const browser = await site.signedIn();
    store.emit('connect');
    await browser.get('/notes?basket=private');
    const kept = browser.copy();
    const before = await kept.who();
    await (how === 'a sign-out' ? browser.post('/auth/logout') : site.simulator.signIn(browser, 'resident'));
    expect({
      before,
      kept: await kept.who(),
      now: await browser.who(),
      basket: (await browser.get('/notes')).body,
    }).toEqual({
      before: national.uuid,
      kept: 401,
      now: how === 'a sign-out' ? 401 : resident.uuid,
      basket: null,
    });
  },
);

it.each([
  [{ secure: 'true' }, 'Secure'],
  [{ domain: 'other.example' }, 'domain'],
  [{ domain: 'ample.test' }, 'domain'],
  [{ domain: '.Example.test' }, undefined],
  [{ secure: 'auto' }, undefined],
])("names what is wrong with the application's cookie %j", async (cookie, reason) => {
  const site = await startSite({
    baseUrl: 'http://app.example.test',
    before: (app) => app.use(applicationSession({ cookie })),
  });
  await site.visitor().get('/auth/login');
  expect(site.events.at(-1)?.message).toEqual(reason && expect.stringContaining(reason));
});

it("lets no sign-in outlive an outage of the application's store, and reports no sign-out of its password login", async () => {
  const store = new session.MemoryStore();
  const site = await startSite({ before: (app) => app.use(applicationSession({ store })), routes });
  const browser = site.visitor();
  await browser.get('/notes?basket=password-login');
  store.emit('disconnect');
  const { status } = await browser.copy().post('/auth/logout');
  await site.simulator.signIn(browser);
  store.emit('connect');
  expect({ status, who: await browser.who() }).toEqual({ status: 500, who: 401 });
});

it('ignores the cookie of an express-session that is mounted after uaePass()', async () => {
  const site = await startSite({ routes: (app) => app.use(applicationSession()) });
  const browser = site.visitor();
  browser.cookies.set('connect.sid', `s%3A${'a'.repeat(32)}.signature`);
  expect((await browser.post('/auth/logout')).status).toBe(303);
});

it('lets a browser in again after one sign-out, once the application has dropped its session', async () => {
  const before = await startSite({ baseUrl, before: (app) => app.use(applicationSession()) });
  const after = await startSite({ baseUrl, simulator: before.simulator });
  const browser = (await before.signedIn()).at(after.url);
  await browser.post('/auth/logout');
  await after.simulator.signIn(browser);
  expect(await browser.who()).toBe(national.uuid);
});

it("loses no basket when one write to the application's store fails", async () => {
  const store = new session.MemoryStore();
  const site = await startSite({
    before: (app) => app.use(applicationSession({ store })),
    routes,
    keepSession: ['basket'],
  });
  const browser = site.visitor();
  await browser.get('/notes?basket=dates');
  store.set = (_id, _data, done) => done(new Error('disk full'));
  const { status } = await site.simulator.signIn(browser);
  delete store.set;
  await site.simulator.signIn(browser);
  expect({ status, basket: (await browser.get('/notes')).body }).toEqual({ status: 503, basket: 'dates' });
});
