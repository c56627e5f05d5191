import express from 'express';
import { expect, it } from 'vitest';
import { accountOf, accountTable, PASSWORD, startAccountSite } from '../../support/accounts.js';
import { travel } from '../../support/clock.js';
import { forEachKind } from '../../support/session-kinds.js';
import { gate, PEOPLE } from '../../support/simulator.js';

const { uuid } = PEOPLE.national;
const SAM = { username: 'sam', password: PASSWORD };

const routes = (app) =>
  app
    .get('/state', ({ session, query, uaePass }, res) => {
      res.json({
        basket: Object.assign(session, query).basket,
        id: uaePass.session?.id,
        pending: !!uaePass.pending,
      });
    })
    .get('/prove', (req, res) => res.json(!!req.uaePass.pending))
    .post(['/prove', '/prove-too'], express.urlencoded({ extended: false }), (req, res) =>
      req.uaePass.pending ? req.uaePass.linkAccount(1) : res.sendStatus(410),
    );

forEachKind((kind) => {
  /** A pending person with a basket, and their browser as it reaches another process. */
  async function start(more) {
    const table = accountTable([{ id: 1, username: 'sam' }]);
    const options = { ...kind.options(), table, routes, keepSession: ['basket'], ...more };
    const a = await startAccountSite(options);
    const b = kind.shared ? await startAccountSite({ ...options, simulator: a.simulator }) : a;
    const browser = a.visitor();
    await browser.get('/state?basket=dates');
    await a.simulator.signIn(browser, 'national', { loginPath: '/auth/login?returnTo=/there' });
    return { a, table, dropped: browser.copy(), browser: browser.at(b.url) };
  }

  it.each(['/auth/account/link', '/auth/account/create', '/prove'])(
    'gives a second click on %s the same session, the link to return to and the kept keys',
    async (path) => {
      const { table, dropped, browser } = await start();
      await dropped.post(path, SAM);
      const calls = [...table.calls];
      travel(9000);
      const shown = (await browser.get('/state')).body.pending;
      const { location } = (await browser.post(path, SAM)).headers;
      expect({
        shown,
        location,
        calls: table.calls,
        cookies: browser.names('pending'),
        ...(await browser.get('/state')).body,
      }).toEqual({
        shown: false,
        location: '/there',
        calls,
        cookies: [],
        basket: 'dates',
        id: (await dropped.get('/state')).body.id,
        pending: false,
      });
    },
  );

  it.each(['/auth/account/link', '/prove'])(
    "takes a click on %s that comes after the first one's reply",
    async (path) => {
      const { browser } = await start();
      const navigation = { 'sec-fetch-mode': 'navigate' };
      const first = await browser.post(path, SAM, navigation);
      const { id } = (await browser.get('/state')).body;
      const second = await browser.post(path, SAM, navigation);
      expect({
        cookie: first.headers['set-cookie'].find((line) => line.includes('pending')),
        location: second.headers.location,
        ...(await browser.get('/state')).body,
      }).toEqual({
        cookie: expect.stringContaining('Max-Age=10;'),
        location: '/there',
        id,
        basket: 'dates',
        pending: false,
      });
    },
  );

  it('makes a second click wait for the first, and refuses another form at once', async () => {
    const slow = gate();
    const { dropped, browser } = await start({
      onSignIn: () => new Promise((done) => slow.handler(null, null, done)),
    });
    const first = dropped.post('/auth/account/link', SAM);
    await slow.reached;
    const second = browser.post('/auth/account/link', SAM);
    const other = (await browser.copy().post('/auth/account/create', SAM)).status;
    slow.release();
    await Promise.all([first, second]);
    expect({ other, account: await accountOf(browser) }).toEqual({ other: 400, account: 1 });
  });

  it.each([
    ['after ten seconds', { before: () => travel(10_001) }],
    ['with other fields', { fields: { ...SAM, password: 'other' } }],
    ['on another route', { path: '/auth/account/create' }],
    ['from another site', { headers: { 'sec-fetch-site': 'same-site' }, status: 403 }],
    ['once that session is signed out', { before: ({ dropped }) => dropped.post('/auth/logout') }],
    ['after endSessions', { before: ({ a }) => a.auth.endSessions(uuid) }],
  ])(
    'takes nothing for a second click %s',
    async (_title, { before, fields = SAM, path, headers, status = 400 }) => {
      const started = await start();
      const { dropped, browser } = started;
      await dropped.post('/auth/account/link', SAM);
      await before?.(started);
      const reply = await browser.post(path ?? '/auth/account/link', fields, headers);
      expect({ status: reply.status, who: await browser.who() }).toEqual({ status, who: 401 });
    },
  );

  it("shows a used-up person to the application's route only for the same click", async () => {
    const { dropped, browser } = await start();
    await dropped.post('/prove', { code: 1 });
    expect({
      onGet: (await browser.get('/prove')).body,
      otherRoute: (await browser.post('/prove-too', { code: 1 })).status,
      otherFields: (await browser.post('/prove', { code: 2 })).status,
    }).toEqual({ onGet: false, otherRoute: 410, otherFields: 400 });
  });

  it('ends that session at a sign-out that carries only the pending cookie', async () => {
    const { dropped, browser } = await start();
    await dropped.post('/auth/account/link', SAM);
    const late = browser.copy();
    await browser.post('/auth/logout');
    expect({
      first: await dropped.who(),
      repeat: (await late.post('/auth/account/link', SAM)).status,
    }).toEqual({ first: 401, repeat: 400 });
  });

  it("gives a second click the first one's refusal", async () => {
    const { dropped, browser } = await start({ accounts: { link: () => false } });
    await dropped.post('/auth/account/link', SAM);
    expect((await browser.post('/auth/account/link', SAM)).status).toBe(409);
  });
});

it('signs in a second click that comes while the first uses up a one-time password', async () => {
  const slow = gate();
  let calls = 0;
  const verify = () => (calls++ ? 1 : new Promise((done) => slow.handler(null, null, done)));
  const site = await startAccountSite({ rows: [{ id: 1 }], accounts: { verify } });
  const browser = await site.signedIn();
  const loser = browser.post('/auth/account/link', SAM);
  await slow.reached;
  await browser.copy().post('/auth/account/link', SAM);
  slow.release();
  await loser;
  expect(await accountOf(browser)).toBe(1);
});
