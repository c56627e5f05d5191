import express from 'express';
import { expect, it } from 'vitest';
import { accountOf, accountTable, PASSWORD, startAccountSite } from '../../support/accounts.js';
import { startSite } from '../../support/apps.js';
import { MINUTE, travel } from '../../support/clock.js';
import { forEachKind } from '../../support/session-kinds.js';
import { gate, PEOPLE } from '../../support/simulator.js';

const { national, resident } = PEOPLE;
const SAM = { username: 'sam', password: PASSWORD };

/** The application's own page: it takes the account's id on trust, and shows what it can see. */
const welcome = (app) =>
  app
    .get('/welcome', ({ uaePass: { pending, user }, session, query }, res) => {
      Object.assign(session, query);
      res.json({
        pending: pending?.user.uuid,
        choices: pending?.choices,
        user: user?.uuid,
        basket: session.basket,
      });
    })
    .all('/prove', express.urlencoded({ extended: false }), (req) =>
      req.uaePass.linkAccount(Number(req.body?.id ?? 1)),
    );

forEachKind((kind) => {
  /** Two processes over one table where there is Redis, and else one process twice. */
  async function startPair(more) {
    const options = {
      ...kind.options(),
      table: accountTable([{ id: 1, username: 'sam' }]),
      routes: welcome,
      ...more,
    };
    const a = await startAccountSite(options);
    return [a, kind.shared ? await startAccountSite({ ...options, simulator: a.simulator }) : a];
  }

  it.each([
    ['link', 1],
    ['create', 'new-1'],
  ])('spends a pending person once on %s, however many ask at once', async (way, id) => {
    const [a, b] = await startPair();
    const browser = await a.signedIn();
    const tabs = [a, b, a, b].map((site) => browser.copy(site.url));
    const replies = await Promise.all(tabs.map((tab) => tab.post(`/auth/account/${way}`, SAM)));
    expect({
      statuses: replies.map(({ status }) => status),
      links: a.links(),
      calls: a.calls.filter((name) => name === way).length,
      accounts: await Promise.all(tabs.map(accountOf)),
    }).toEqual({
      statuses: [303, 303, 303, 303],
      links: [[id, national.uuid]],
      calls: 1,
      accounts: [id, id, id, id],
    });

    // Nor does it work after unlinking.
    a.rows.forEach((row) => delete row.uuid);
    await a.auth.endSessions(national.uuid);
    expect([(await browser.post(`/auth/account/${way}`, SAM)).status, a.links()]).toEqual([400, []]);
  });

  it.each(['link', 'create'])(
    'gives one person who races with themselves on %s the one account',
    async (way) => {
      // Both have asked find before either goes on.
      const table = accountTable([{ id: 1, username: 'sam' }]);
      const { [way]: real } = table.hooks([way]);
      const waiting = [];
      const meet = async (...given) => {
        await new Promise((go) => waiting.push(go) === 2 && waiting.forEach((one) => one()));
        return real(...given);
      };
      const [a, b] = await startPair({ table, accounts: { [way]: meet } });
      const browsers = [await a.signedIn(), await b.signedIn()];
      await Promise.all(browsers.map((browser) => browser.post(`/auth/account/${way}`, SAM)));
      const [[id], ...others] = table.links();
      expect([others, await Promise.all(browsers.map(accountOf))]).toEqual([[], [id, id]]);
    },
  );

  it.each([
    ['after ten minutes', () => travel(10 * MINUTE)],
    ['after endSessions', (site) => site.auth.endSessions(national.uuid)],
    [
      'in a browser with a made-up cookie',
      (_host, browser) => browser.cookies.set('uaepass.pending', 'x'.repeat(43)),
    ],
    [
      'once somebody else has come back to that browser',
      (site, browser) => site.simulator.signIn(browser.copy(), 'resident'),
    ],
  ])('honours no pending person %s', async (_title, spoil) => {
    const [a, b] = await startPair();
    const browser = await a.signedIn();
    await spoil(b, browser);
    expect([
      (await browser.post('/auth/account/link', SAM)).status,
      a.lastCode(),
      a.calls.includes('verify'),
    ]).toEqual([400, 'link_expired', false]);
    expect([(await browser.get('/auth/account')).status, (await browser.get('/welcome')).body]).toEqual([
      400,
      {},
    ]);
  });

  it("does not link an old tab's account to whoever has signed in since", async () => {
    const [site] = await startPair();
    const browser = await site.signedIn();
    const tagOf = async () =>
      /name="person" value="(.*?)"/.exec((await browser.get('/auth/account?form=link')).text)[1];
    const person = await tagOf();
    await site.simulator.signIn(browser, 'resident');
    expect([(await browser.post('/auth/account/link', { ...SAM, person })).status, site.links()]).toEqual([
      400,
      [],
    ]);
    await browser.post('/auth/account/link', { ...SAM, person: await tagOf() });
    expect(site.links()).toEqual([[1, resident.uuid]]);
  });

  it.each(['link', 'create'])(
    'stores nothing on %s if the sessions are ended while a hook is at work',
    async (way) => {
      const slow = gate();
      let asked = 0;
      const find = () => (asked++ ? new Promise((done) => slow.handler(null, null, done)) : undefined);
      const [site] = await startPair({ accounts: { find } });
      const posting = (await site.signedIn()).post(`/auth/account/${way}`, SAM);
      await slow.reached;
      await site.auth.endSessions(national.uuid);
      slow.release();
      expect([(await posting).status, site.links()]).toEqual([401, []]);
    },
  );

  it('does not let a slow request bring back an account that is no longer theirs', async () => {
    const slow = gate();
    const [site] = await startPair({
      routes: (app) => app.get('/slow', slow.handler, (req, res) => res.json((req.session.late = 1))),
    });
    site.rows[0].uuid = national.uuid;
    const browser = await site.signedIn();
    const running = browser.get('/slow');
    await slow.reached;
    delete site.rows[0].uuid;
    await site.simulator.signIn(browser);
    slow.release();
    await running;
    expect(await browser.who()).toBe(401);
  });

  it('takes a link only from our own POST', async () => {
    const [site] = await startPair();
    const browser = await site.signedIn();
    const foreign = { 'sec-fetch-site': 'same-site' };
    const replies = [await browser.get('/auth/account/create'), await browser.get('/prove')];
    for (const path of ['/auth/account/create', '/auth/account/link', '/prove'])
      replies.push(await browser.post(path, SAM, foreign));
    expect([replies.map(({ status }) => status), site.links()]).toEqual([[405, 403, 403, 403, 403], []]);
  });

  it('allows ten wrong guesses an hour for a uuid, across browsers and processes, before verify runs', async () => {
    const [a, b] = await startPair();
    const guess = (browser, password = 'wrong') =>
      browser.post('/auth/account/link', { username: 'sam', password });
    const browsers = [await a.signedIn(), await b.signedIn()];
    const replies = await Promise.all(Array.from({ length: 14 }, (_, n) => guess(browsers[n % 2])));
    expect(replies.map(({ status }) => status).sort()).toEqual([
      ...Array(10).fill(400),
      ...Array(4).fill(429),
    ]);
    expect([
      (await guess(await a.signedIn(), PASSWORD)).status,
      a.calls.filter((name) => name === 'verify').length,
    ]).toEqual([429, 10]);
    expect((await guess(await a.signedIn('resident'))).status).toBe(400);
    if (kind.shared) return;
    travel(59 * MINUTE);
    expect((await guess(await a.signedIn(), PASSWORD)).status).toBe(429);
    travel(MINUTE);
    expect((await guess(await a.signedIn(), PASSWORD)).status).toBe(303);
  });

  it('does not count a right guess', async () => {
    const [site] = await startPair({ accounts: { link: () => false } });
    for (let n = 0; n < 11; n++)
      expect((await (await site.signedIn()).post('/auth/account/link', SAM)).status).toBe(409);
  });

  it("hands the application's own page the pending person, with req.session as it was", async () => {
    const match = () => [1, 2].map((id) => ({ id, label: 'Ours', secret: 'dropped' }));
    const [a, b] = await startPair({ accounts: { page: '/welcome', match }, keepSession: ['basket'] });
    const browser = a.visitor();
    await browser.get('/welcome?basket=1');
    const back = await a.simulator.signIn(browser, 'national', { loginPath: '/auth/login?returnTo=/a' });
    const { body, headers } = await browser.at(b.url).get(back.headers.location);
    const choices = [1, 2].map((id) => ({ id, label: 'Ours' }));
    expect([body, headers['cache-control']]).toEqual([
      { pending: national.uuid, choices, basket: '1' },
      'no-store',
    ]);
    expect((await browser.get('/auth/account')).headers.location).toBe('/welcome');
    expect((await browser.post('/auth/account/choose', { account: 9 })).headers.location).toBe(
      '/welcome?problem=invalid_form',
    );
    expect((await browser.post('/prove', { id: 'x' })).status).toBe(500);
    expect((await browser.at(b.url).post('/prove', { id: 1 })).headers.location).toBe('/a');
    expect([(await browser.get('/welcome')).body, await accountOf(browser)]).toEqual([
      { user: national.uuid, basket: '1' },
      1,
    ]);
    expect((await browser.post('/prove', { id: 1 })).status).toBe(400);
  });

  it.each([
    ['the same person', 'national', { pending: national.uuid, choices: [], basket: '1' }],
    ['another person', 'resident', { pending: resident.uuid, choices: [] }],
  ])('signs out whoever was here when %s comes back with no account', async (_title, person, seen) => {
    const [site] = await startPair({ ways: [], accounts: { page: '/welcome' } });
    site.rows[0].uuid = national.uuid;
    const browser = await site.signedIn();
    await browser.get('/welcome?basket=1');
    const kept = browser.copy();
    delete site.rows[0].uuid;
    await site.simulator.signIn(browser, person);
    expect([(await browser.get('/welcome')).body, await kept.who()]).toEqual([seen, 401]);
  });

  it('lets link end the older sessions, and leaves the link if onSignIn then refuses', async () => {
    let verdict = false;
    const table = accountTable([{ id: 1, username: 'sam' }]);
    const link = (id, user) => site.auth.endSessions(user.uuid).then(() => table.hooks([]).link(id, user));
    const [site] = await startPair({ table, accounts: { link }, onSignIn: () => verdict });
    const refused = await site.signedIn();
    expect([
      (await refused.post('/auth/account/link', SAM)).status,
      await refused.who(),
      site.links().length,
    ]).toEqual([403, 401, 1]);
    delete site.rows[0].uuid;
    verdict = true;
    const browser = await site.signedIn();
    await browser.post('/auth/account/link', SAM);
    expect(await accountOf(browser)).toBe(1);
  });

  if (!kind.shared && !kind.hasOwnSession) return;

  it('signs nobody in by a session from before accounts was set', async () => {
    const options = kind.options();
    const before = await startSite(options);
    const after = await startAccountSite({
      ...options,
      simulator: before.simulator,
      rows: [{ id: 1, uuid: national.uuid }],
    });
    const browser = (await before.signedIn()).at(after.url);
    const headers = { cookie: [...browser.cookies].map((pair) => pair.join('=')).join('; ') };
    expect([
      await browser.who(),
      await after.auth.listSessions(national.uuid),
      await after.auth.signInOf({ headers }),
    ]).toEqual([401, [], undefined]);
    await after.simulator.signIn(browser);
    expect(await accountOf(browser)).toBe(1);
  });

  if (!kind.shared) return;

  it('honours no pending person under rules that have been tightened since', async () => {
    const options = kind.options();
    const before = await startAccountSite(options);
    const after = await startAccountSite({ ...options, simulator: before.simulator, minLevel: 'SOP3' });
    expect([
      (await (await before.signedIn('resident')).at(after.url).post('/auth/account/create')).status,
      after.rows,
    ]).toEqual([400, []]);
  });

  it('keeps a pending person sealed', async () => {
    const browser = await (await startPair())[0].signedIn();
    const dump = await kind.dump();
    expect([
      dump.includes('\nv1.'),
      dump.includes(browser.cookies.get('uaepass.pending')),
      /Sample|784190/.test(dump),
    ]).toEqual([true, false, false]);
  });
});
