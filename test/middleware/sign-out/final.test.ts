import express from 'express';
import session from 'express-session';
import { expect, it } from 'vitest';
import { accountTable, PASSWORD, startAccountSite } from '../../support/accounts.js';
import { startSite } from '../../support/apps.js';
import { MINUTE, travel } from '../../support/clock.js';
import { forEachKind, applicationSession } from '../../support/session-kinds.js';
import { gate, PEOPLE } from '../../support/simulator.js';
import { SCRIPT } from '../../support/visitor.js';

const { uuid } = PEOPLE.national;
const SAM = { username: 'sam', password: PASSWORD };
const wait = (slow) => new Promise((done) => slow.handler(null, null, done));
/** Where the next press of the sign-in button leads. */
const nextStop = async (browser) => new URL((await browser.get('/auth/login')).headers.location).pathname;

forEachKind((kind) => {
  /** Two processes where the store is shared, and else one process twice. */
  async function startPair(start, more) {
    const options = { ...kind.options(), ...more };
    const a = await start(options);
    return [a, kind.shared ? await start({ ...options, simulator: a.simulator }) : a];
  }

  it.each(['verify', 'find'])('neither links nor signs in after a cancel while %s runs', async (hook) => {
    const slow = gate();
    let calls = 0;
    const hooks = { verify: () => wait(slow).then(() => 1), find: () => (calls++ ? wait(slow) : undefined) };
    const table = accountTable([{ id: 1, username: 'sam' }]);
    const [a, b] = await startPair(startAccountSite, { table, accounts: { [hook]: hooks[hook] } });
    const browser = await a.signedIn();
    const linking = browser.post('/auth/account/link', SAM);
    await slow.reached;
    await browser.at(b.url).post('/auth/logout');
    slow.release();
    expect({ status: (await linking).status, links: table.links(), who: await browser.who() }).toEqual({
      status: 401,
      links: [],
      who: 401,
    });
  });

  it('signs nobody in after a sign-out in another tab while onSignIn runs', async () => {
    const slow = gate();
    const [a, b] = await startPair(startSite, { onSignIn: () => wait(slow) });
    const browser = a.visitor();
    const signingIn = browser.get(await a.begin(browser));
    await slow.reached;
    await browser.at(b.url).post('/auth/logout');
    slow.release();
    expect({
      status: (await signingIn).status,
      who: await browser.who(),
      sessions: await a.auth.listSessions(uuid),
    }).toEqual({
      status: 401,
      who: 401,
      sessions: [],
    });
  });

  it('calls no hook for a callback that a sign-out has overtaken on the way', async () => {
    const calls = [];
    const [a, b] = await startPair(startSite, { onSignIn: () => void calls.push('onSignIn') });
    const browser = a.visitor();
    const callback = await a.begin(browser);
    const onItsWay = browser.copy();
    await browser.at(b.url).post('/auth/logout');
    expect({ status: (await onItsWay.get(callback)).status, calls }).toEqual({ status: 401, calls: [] });
  });

  it.each([0, 9.9])(
    'ends a session whose cookie is still on its way, %d minutes into the attempt',
    async (minutes) => {
      const [a, b] = await startPair(startSite);
      const browser = a.visitor();
      const { location } = (await browser.get('/auth/login')).headers;
      travel(minutes * MINUTE);
      const late = browser.copy();
      await late.get(a.simulator.authorize(location));
      const before = await late.who();
      travel(MINUTE);
      await browser.at(b.url).post('/auth/logout');
      expect({ before, after: await late.who() }).toEqual({ before: uuid, after: 401 });
    },
  );

  it('refuses a callback that outlives its attempt, since a sign-out would then leave no tombstone', async () => {
    const site = await startSite({ ...kind.options(), onSignIn: () => travel(10 * MINUTE) });
    const browser = await site.signedIn();
    expect({ code: site.lastCode(), who: await browser.who() }).toEqual({
      code: 'attempt_expired',
      who: 401,
    });
  });

  it.each(['a pending person', 'their session'])(
    'ends %s when the sign-out carries only the attempt',
    async (how) => {
      const [a, b] = await startPair(startAccountSite, { table: accountTable() });
      const browser = a.visitor();
      const callback = await a.begin(browser);
      const late = browser.copy();
      await late.get(callback);
      if (how === 'their session') await late.post('/auth/account/create');
      await browser.at(b.url).post('/auth/logout');
      expect({ page: (await late.get('/auth/account')).status, who: await late.who() }).toEqual({
        page: 400,
        who: 401,
      });
    },
  );

  it('ends a session that the application is moving to a new id', async () => {
    const slow = gate();
    async function move(req, res) {
      const { cookie, ...old } = req.session;
      await new Promise((done) => req.session.regenerate(done));
      if (req.query.hold) await wait(slow);
      res.json(!!Object.assign(req.session, old));
    }
    const [a, b] = await startPair(startSite, { routes: (app) => app.get('/move', move) });
    const [held, answered] = [await a.signedIn(), await a.signedIn()];
    const [heldBefore, answeredBefore] = [held.copy(b.url), answered.copy(b.url)];
    const moving = held.get('/move?hold=1');
    await Promise.all([slow.reached, answered.get('/move')]);
    const moved = await answered.who();
    for (const browser of [heldBefore, answeredBefore]) await browser.post('/auth/logout');
    slow.release();
    await moving;
    expect({ moved, held: await held.who(), answered: await answered.who() }).toEqual({
      moved: uuid,
      held: 401,
      answered: 401,
    });
  });

  it('ends a session that is being moved, when the sign-out carries only the attempt', async () => {
    const slow = gate();
    async function move(req, res) {
      const { cookie, ...old } = req.session;
      await new Promise((done) => req.session.regenerate(done));
      await wait(slow);
      res.json(!!Object.assign(req.session, old));
    }
    const [a, b] = await startPair(startSite, { routes: (app) => app.get('/move', move) });
    const browser = a.visitor();
    const callback = await a.begin(browser);
    const leaving = browser.copy(b.url);
    await browser.get(callback);
    const moving = browser.get('/move');
    await slow.reached;
    await leaving.post('/auth/logout');
    slow.release();
    await moving;
    expect(await browser.who()).toBe(401);
  });

  it('sends a second click on "sign out everywhere" on to UAE PASS', async () => {
    const [a, b] = await startPair(startSite);
    const browser = await a.signedIn();
    const clicks = await Promise.all(
      [a, b].map(({ url }) => browser.copy(url).post('/auth/logout-everywhere')),
    );
    // One before its browser has had any reply, and one after.
    for (let click = 0; click < 2; click++) clicks.push(await browser.post('/auth/logout-everywhere'));
    expect(clicks.map(({ headers }) => headers.location)).toEqual(
      clicks.map(() => expect.stringContaining('/idshub/logout')),
    );
  });

  it('tells someone who had timed out that no other device was signed out, and owes the sign-out', async () => {
    const site = await startSite(kind.options());
    const [browser, other] = [await site.signedIn(), await site.signedIn()];
    travel(20 * MINUTE);
    await other.who();
    travel(11 * MINUTE);
    const { status } = await browser.post('/auth/logout-everywhere');
    expect({ status, other: await other.who(), next: await nextStop(browser) }).toEqual({
      status: 401,
      other: uuid,
      next: '/idshub/logout',
    });
  });

  it.each(['logout', 'logout-everywhere'])(
    'owes the sign-out, once, when the reply to %s is lost',
    async (route) => {
      const [a, b] = await startPair(startSite);
      const browser = await a.signedIn();
      await browser.copy(b.url).post(`/auth/${route}`);
      expect([await nextStop(browser), await nextStop(browser)]).toEqual([
        '/idshub/logout',
        '/idshub/authorize',
      ]);
    },
  );

  it("takes nothing from another person's sign-out everywhere", async () => {
    const site = await startSite(kind.options());
    const timedOut = await site.signedIn();
    travel(31 * MINUTE);
    const [other, active] = [await site.signedIn('resident'), await site.signedIn('visitor')];
    await other.post('/auth/logout-everywhere');
    expect({
      timedOut: (await timedOut.post('/auth/logout-everywhere')).status,
      next: await nextStop(active),
    }).toEqual({
      timedOut: 401,
      next: '/idshub/authorize',
    });
  });

  it('owes the sign-out when the reply to a cancel is lost, but keeps nothing of an anonymous session', async () => {
    const routes = (app) => app.get('/shop', (req, res) => res.json((req.session.basket = 1)));
    const site = await startAccountSite({ ...kind.options(), routes });
    const [pending, shopper] = [await site.signedIn(), site.visitor()];
    await shopper.get('/shop');
    for (const browser of [pending, shopper]) await browser.copy().post('/auth/logout');
    expect({ pending: await nextStop(pending), shopper: await nextStop(shopper) }).toEqual({
      pending: '/idshub/logout',
      shopper: '/idshub/authorize',
    });
  });

  if (!kind.redis) return;

  it('stores one tombstone for each live attempt, for its lifetime, and nothing else for a stranger', async () => {
    const site = await startAccountSite(kind.options());
    const browser = site.visitor();
    await browser.get('/auth/login');
    travel(11 * MINUTE);
    for (const tab of [1, 2]) await browser.get(`/auth/login?returnTo=/${tab}`);
    browser.cookies.set('uaepass.pending', 'x'.repeat(43)).set('uaepass.location', 'v1.made-up');
    for (const route of ['logout', 'logout', 'logout-everywhere'])
      await browser.copy().post(`/auth/${route}`);
    const keys = await kind.redis().command('KEYS', '*');
    const lifetimes = await Promise.all(keys.map((key) => kind.redis().command('PTTL', key)));
    expect(lifetimes.map((ms) => Math.ceil(ms / MINUTE))).toEqual([10, 10]);
  });

  it('keeps the cookie of an attempt whose code a twin request has redeemed, so that a sign-out stops the twin', async () => {
    const slow = gate();
    const [a, b] = await startPair(startSite);
    a.simulator.answer('/userinfo', slow.handler);
    const browser = a.visitor();
    const callback = await a.begin(browser);
    const first = browser.get(callback);
    await slow.reached;
    await browser.at(b.url).get(callback);
    await browser.post('/auth/logout');
    slow.release();
    await first;
    expect({ twin: b.lastCode(), who: await browser.who() }).toEqual({ twin: 'attempt_expired', who: 401 });
  });
});

it("signs out everywhere with the application's own store and no shared one", async () => {
  const store = new (class extends session.MemoryStore {})();
  const site = await startSite({ before: (app) => app.use(applicationSession({ store })) });
  const [browser, other] = [await site.signedIn(), await site.signedIn()];
  const { location } = (await browser.post('/auth/logout-everywhere')).headers;
  expect({ location, other: await other.who() }).toEqual({
    location: expect.stringContaining('/idshub/logout'),
    other: 401,
  });
});

it('owes the sign-out when it fails, but not when another site asked for it', async () => {
  const store = new session.MemoryStore();
  const site = await startSite({ before: (app) => app.use(applicationSession({ store })) });
  const browser = await site.signedIn();
  await browser.post('/auth/logout', {}, { 'sec-fetch-site': 'cross-site' });
  const afterForgery = await nextStop(browser);
  store.destroy = (_id, done) => done(new Error('disk full'));
  const { status } = await browser.post('/auth/logout');
  delete store.destroy;
  expect({ afterForgery, status, next: await nextStop(browser) }).toEqual({
    afterForgery: '/idshub/authorize',
    status: 503,
    next: '/idshub/logout',
  });
});

it('owes the sign-out of someone who never comes back from confirming "sign out everywhere"', async () => {
  const browser = await (await startSite()).signedIn();
  travel(6 * MINUTE);
  await browser.post('/auth/logout-everywhere');
  expect(await nextStop(browser)).toBe('/idshub/logout');
});

it.each([
  ['axios', { ...SCRIPT, accept: 'application/json, text/plain, */*' }, '/idshub/logout'],
  ['a form', {}, '/idshub/authorize'],
  ['htmx', { ...SCRIPT, 'hx-request': 'true' }, '/idshub/authorize'],
  ['Turbo', { ...SCRIPT, accept: 'text/vnd.turbo-stream.html, text/html' }, '/idshub/authorize'],
])('after a sign-out by %s, leads the next sign-in where it must', async (_title, headers, next) => {
  const browser = await (await startSite({ before: (app) => app.use(express.json()) })).signedIn();
  await browser.post('/auth/logout', {}, SCRIPT);
  await browser.post('/auth/logout', {}, headers);
  expect(await nextStop(browser)).toBe(next);
});

it('refuses a callback whose attempt arrived after a sign-out that is still owed', async () => {
  const site = await startSite();
  const browser = await site.signedIn();
  const tab = site.visitor();
  const callback = await site.begin(tab);
  await browser.post('/auth/logout', {}, SCRIPT);
  for (const cookie of tab.cookies) browser.cookies.set(...cookie);
  expect({ status: (await browser.get(callback)).status, who: await browser.who() }).toEqual({
    status: 401,
    who: 401,
  });
});
