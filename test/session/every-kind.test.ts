import { expect, it, onTestFinished } from 'vitest';
import { startSite } from '../support/apps.js';
import { MINUTE, travel } from '../support/clock.js';
import { forEachKind } from '../support/session-kinds.js';
import { gate, json, PEOPLE } from '../support/simulator.js';
import { SCRIPT } from '../support/visitor.js';

const { national, resident } = PEOPLE;
const notes = (app) =>
  app.get('/notes', (req, res) => {
    Object.assign(req.session, req.query);
    res.json({ basket: req.session.basket, flash: req.session.flash });
  });
const notesOf = async (browser) => (await browser.get('/notes')).body;
const upgrade = (browser, origin) => ({
  headers: { cookie: [...browser.cookies].map((pair) => pair.join('=')).join('; '), origin },
});

forEachKind((kind) => {
  const start = (options) => startSite({ ...kind.options(), routes: notes, ...options });

  it('keeps an active person signed in when a slow request writes the session', async () => {
    const slow = gate();
    const write = (req, res) => res.json((req.session.basket = 'late'));
    const site = await start({ routes: (app) => notes(app).get('/slow', slow.handler, write) });
    const browser = await site.signedIn();
    const running = browser.get('/slow');
    await slow.reached;
    travel(10 * MINUTE);
    await browser.who();
    slow.release();
    await running;
    travel(21 * MINUTE);
    expect([await browser.who(), await notesOf(browser)]).toEqual([national.uuid, { basket: 'late' }]);
    travel(29 * MINUTE);
    expect(await browser.who()).toBe(401);
  });

  it.each([
    ['a poll', { isActivity: (req) => !req.headers['x-poll'] }, { 'x-poll': '1' }, 401],
    ['a prefetch', {}, { 'sec-purpose': 'prefetch' }, 401],
    ["Turbo's prefetch", { isActivity: () => true }, { 'x-sec-purpose': 'prefetch' }, 401],
    ['any other request', { isActivity: (req) => !req.headers['x-poll'] }, {}, national.uuid],
    ['a request about which isActivity throws', { isActivity: (req) => req.no.such }, {}, national.uuid],
  ])('counts the idle time through %s as it should', async (_title, options, headers, after) => {
    const browser = await (await start(options)).signedIn();
    travel(20 * MINUTE);
    expect((await browser.get('/api/me', { ...SCRIPT, ...headers })).status).toBe(200);
    travel(11 * MINUTE);
    expect(await browser.who()).toBe(after);
  });

  it('ends a session after 12 hours, however long its token claims to last', async () => {
    const site = await start({ sessionIdleMinutes: 2000 });
    site.simulator.answer(
      '/token',
      json(200, { access_token: site.simulator.issueToken(), expires_in: 86_400 }),
    );
    const browser = await site.signedIn();
    travel(719 * MINUTE);
    expect(await browser.who()).toBe(national.uuid);
    travel(MINUTE);
    expect(await browser.who()).toBe(401);
  });

  it('withholds the access token once it has expired, in a session that goes on', async () => {
    const routes = (app) => app.get('/token', (req, res) => res.json(typeof req.uaePass.accessToken));
    const browser = await (
      await start({ routes, sessionIdleMinutes: 100, sessionMaxMinutes: 120 })
    ).signedIn();
    expect((await browser.get('/token')).body).toBe('string');
    travel(60 * MINUTE);
    expect([(await browser.get('/token')).body, await browser.who()]).toEqual(['undefined', national.uuid]);
  });

  it.each([
    ['waits for it', (end) => end],
    ['does not wait for it', () => undefined],
  ])(
    'ends the older sessions and starts this one when onSignIn calls endSessions and %s',
    async (_title, wait) => {
      const site = await start({ onSignIn: (user) => wait(site.auth.endSessions(user.uuid)) });
      const [other, older] = [await site.signedIn('resident'), await site.signedIn()];
      const newer = await site.signedIn();
      expect([await older.who(), await newer.who(), await other.who()]).toEqual([
        401,
        national.uuid,
        resident.uuid,
      ]);
    },
  );

  it("lets an administrator's endSessions stop a sign-in whose hook ends the others too", async () => {
    const slow = gate();
    async function onSignIn(user) {
      await new Promise((done) => slow.handler(null, null, done));
      await site.auth.endSessions(user.uuid);
    }
    const site = await start({ onSignIn });
    const signingIn = site.signedIn();
    await slow.reached;
    await site.auth.endSessions(national.uuid);
    slow.release();
    const browser = await signingIn;
    expect([await browser.who(), await site.auth.listSessions(national.uuid)]).toEqual([401, []]);
  });

  it('ends this session too if a hook calls endSessions once it has returned', async () => {
    const later = gate();
    let ended;
    const onSignIn = (user) => {
      ended ??= new Promise((done) => later.handler(null, null, done)).then(() =>
        site.auth.endSessions(user.uuid),
      );
    };
    const site = await start({ onSignIn });
    const browser = await site.signedIn();
    later.release();
    await ended;
    expect(await browser.who()).toBe(401);
  });

  it('signs out when the language hook reads the session', async () => {
    const site = await start({ language: (req) => req.session.flash });
    const browser = await site.signedIn();
    await browser.get('/notes?flash=ar');
    const { status, text } = await browser.post('/auth/logout', {}, { 'sec-fetch-mode': 'navigate' });
    expect([status, text.includes('lang="ar"'), site.lastCode(), await browser.who()]).toEqual([
      200,
      true,
      undefined,
      401,
    ]);
  });

  it('carries the kept keys into a sign-in, as onSignIn left them and still writable', async () => {
    const onSignIn = (_user, { req }) => void (req.session.basket += '+');
    const site = await start({ keepSession: ['basket', 'absent'], onSignIn });
    const browser = site.visitor();
    await browser.get('/notes?basket=1&flash=1');
    const before = browser.copy();
    await site.simulator.signIn(browser);
    expect([await notesOf(browser), await notesOf(before)]).toEqual([{ basket: '1+' }, {}]);
    await browser.get('/notes?basket=2');
    await site.simulator.signIn(browser);
    expect([await notesOf(browser), await browser.who()]).toEqual([{ basket: '2+' }, national.uuid]);
  });

  const DROPS = {
    'signing out': (_host, browser) => browser.post('/auth/logout'),
    endSessions: (site) => site.auth.endSessions(national.uuid),
    "another person's sign-in": (site, browser) => site.simulator.signIn(browser, 'resident'),
    "another person's refused sign-in": (site, browser) => site.simulator.signIn(browser, 'unverified'),
  };
  it.each(Object.keys(DROPS).flatMap((how) => [0, 31].map((minutes) => [how, minutes])))(
    'drops the kept keys at %s, %i minutes on',
    async (how, minutes) => {
      const seen = [];
      const onSignIn = (_user, { req }) => void seen.push(req.session.basket);
      const site = await start({ keepSession: ['basket'], minLevel: 'SOP2', onSignIn });
      const browser = await site.signedIn();
      await browser.get('/notes?basket=private');
      travel(minutes * MINUTE);
      await browser.who();
      await DROPS[how](site, browser);
      expect([await notesOf(browser), seen.includes('private')]).toEqual([{}, false]);
    },
  );

  it("keeps the kept keys through a time-out in the application's own session only", async () => {
    const site = await start({ keepSession: ['basket'] });
    const browser = await site.signedIn();
    await browser.get('/notes?basket=1&flash=1');
    travel(31 * MINUTE);
    const kept = kind.hasOwnSession ? { basket: '1' } : {};
    expect([await browser.who(), await notesOf(browser)]).toEqual([401, kept]);
    await browser.get('/notes?flash=2');
    expect(await notesOf(browser)).toEqual({ ...kept, flash: '2' });
    await site.simulator.signIn(browser);
    expect(await notesOf(browser)).toEqual(kept);
  });

  it('leaves the next person nothing that onSignIn wrote for someone who was then refused', async () => {
    const onSignIn = (user, { req }) =>
      user.uuid !== national.uuid || ((req.session.basket += ' theirs'), (req.session.flash = 1), false);
    const site = await start({ keepSession: ['basket', 'flash'], onSignIn });
    const browser = site.visitor();
    await browser.get('/notes?basket=1');
    for (const person of ['national', 'resident']) await site.simulator.signIn(browser, person);
    expect([await browser.who(), await notesOf(browser)]).toEqual([resident.uuid, { basket: '1' }]);
  });

  it.each([0, 31])(
    'does not let a slow request bring kept keys back after a sign-out %i minutes on',
    async (minutes) => {
      const slow = gate();
      const write = (req, res) => res.json((req.session.flash = 1));
      const site = await start({
        keepSession: ['basket'],
        routes: (app) => notes(app).get('/slow', slow.handler, write),
      });
      const browser = await site.signedIn();
      await browser.get('/notes?basket=private');
      travel(minutes * MINUTE);
      const kept = browser.copy();
      const running = kept.copy().get('/slow');
      await slow.reached;
      await browser.post('/auth/logout');
      slow.release();
      await running;
      travel(24 * 60 * MINUTE);
      expect((await notesOf(kept)).basket).toBeUndefined();
    },
  );

  it.each([
    ['a sign-out', 'before'],
    ['endSessions', 'before'],
    ['endSessions', 'after'],
  ])(
    'stays ended when the application copies the session to a new id, with %s %s it lets go of the old',
    async (how, when) => {
      const slow = gate();
      const wait = () => new Promise((done) => slow.handler(null, null, done));
      async function copy(req, res) {
        const { cookie, ...old } = req.session;
        if (when === 'before') await wait();
        await new Promise((done) => req.session.regenerate(done));
        if (when === 'after') await wait();
        res.json(!!Object.assign(req.session, old));
      }
      const site = await start({ routes: (app) => app.get('/copy', copy) });
      const browser = await site.signedIn();
      const running = browser.get('/copy');
      await slow.reached;
      await (how === 'endSessions'
        ? site.auth.endSessions(national.uuid)
        : browser.copy().post('/auth/logout'));
      slow.release();
      await running;
      expect(await browser.who()).toBe(401);
    },
  );

  it('empties the session at a time-out when no key is kept', async () => {
    const browser = await (await start()).signedIn();
    await browser.get('/notes?basket=1');
    travel(31 * MINUTE);
    expect(await notesOf(browser)).toEqual({});
  });

  it('tells a socket who opened it, from our origin or a trusted one, until the session ends', async () => {
    let opened;
    const routes = (app) => app.get('/open', (req, res) => res.json(!!(opened = req.session)));
    const site = await start({ routes, trustedOrigins: ['http://127.0.0.1:1'], onSignIn: () => 7 });
    const browser = await site.signedIn();
    await browser.get('/open');
    const ask = (origin) =>
      site.auth.signInOf({ ...upgrade(browser, origin), ...(kind.hasOwnSession && { session: opened }) });
    const ours = kind.options().baseUrl ?? site.url;
    for (const origin of [ours, 'http://127.0.0.1:1', undefined]) {
      expect(await ask(origin)).toMatchObject({
        user: { uuid: national.uuid },
        data: 7,
        session: { endsAt: expect.any(Date) },
      });
    }
    for (const origin of ['http://127.0.0.1:12', 'null', '']) expect(await ask(origin)).toBeUndefined();
    travel(20 * MINUTE);
    await browser.who();
    travel(20 * MINUTE);
    expect(await ask()).toBeDefined();
    travel(11 * MINUTE);
    expect(await ask()).toBeUndefined();

    await site.simulator.signIn(browser);
    await browser.get('/open');
    await browser.copy().post('/auth/logout');
    expect(await ask()).toBeUndefined();
  });

  it('keeps someone signed in who is active every 30 seconds under a one-minute idle limit', async () => {
    const browser = await (await start({ sessionIdleMinutes: 1 })).signedIn();
    for (let step = 0; step < 3; step++) {
      travel(MINUTE / 2 + 1);
      expect(await browser.who()).toBe(national.uuid);
    }
  });

  it('counts the idle time from within a minute of the last request, and not from one to our own routes', async () => {
    const browser = await (await start()).signedIn();
    travel(2 * MINUTE);
    await browser.who();
    travel(29 * MINUTE);
    expect(await browser.who()).toBe(national.uuid);
    travel(20 * MINUTE);
    await browser.get('/auth/login');
    travel(10 * MINUTE);
    expect(await browser.who()).toBe(401);
  });

  it("spares each sign-in its own hook's endSessions while another is being decided", async () => {
    const slow = gate();
    async function onSignIn(user) {
      if (user.uuid === national.uuid) await new Promise((done) => slow.handler(null, null, done));
      await site.auth.endSessions(user.uuid);
    }
    const site = await start({ onSignIn });
    const first = site.signedIn();
    await slow.reached;
    const second = await site.signedIn('resident');
    slow.release();
    expect([await (await first).who(), await second.who()]).toEqual([national.uuid, resident.uuid]);
  });

  it('signs a person out who comes back and is now refused', async () => {
    let verdict = true;
    const site = await start({ onSignIn: () => verdict });
    const browser = await site.signedIn();
    const kept = browser.copy();
    verdict = false;
    await site.simulator.signIn(browser);
    expect(await kept.who()).toBe(401);
  });

  it('signs nobody in on the very request that finds a time-out, when keys are kept', async () => {
    const site = await start({ keepSession: ['basket'] });
    const browser = await site.signedIn();
    travel(30 * MINUTE);
    expect((await browser.get('/api/me', { ...SCRIPT, 'sec-purpose': 'prefetch' })).status).toBe(401);
  });

  it('tells a socket of a time-out when keys are kept', async () => {
    let opened;
    const routes = (app) => app.get('/open', (req, res) => res.json(!!(opened = req.session)));
    const site = await start({ routes, keepSession: ['basket'] });
    const browser = await site.signedIn();
    await browser.get('/open');
    const ask = () =>
      site.auth.signInOf({ ...upgrade(browser), ...(kind.hasOwnSession && { session: opened }) });
    expect(await ask()).toBeDefined();
    travel(30 * MINUTE);
    expect(await ask()).toBeUndefined();
  });

  it('drops kept keys before the marks that could end them are gone', async () => {
    const site = await start({ keepSession: ['basket'] });
    const browser = await site.signedIn();
    await browser.get('/notes?basket=private');
    await site.auth.endSessions(national.uuid);
    travel(31 * 24 * 60 * MINUTE);
    expect(await notesOf(browser)).toEqual({});
  });

  if (!kind.shared && !kind.hasOwnSession) return;

  it('ends for good a session that tightened rules refuse', async () => {
    const options = kind.options();
    const loose = await startSite(options);
    const tight = await startSite({ ...options, simulator: loose.simulator, minLevel: 'SOP3' });
    const browser = await loose.signedIn('resident');
    expect([await browser.copy(tight.url).who(), await browser.who()]).toEqual([401, 401]);
  });

  it.each([
    ['sessionMaxMinutes is lowered', { sessionMaxMinutes: 15 }],
    ['sessionMaxMinutes is unset', { sessionMaxMinutes: undefined }],
    ['sessionIdleMinutes is lowered', { sessionIdleMinutes: 15 }],
  ])('ends a two-hour-old session once %s', async (_title, change) => {
    const options = { ...kind.options(), sessionMaxMinutes: 600, sessionIdleMinutes: 600 };
    const before = await startSite(options);
    const after = await startSite({ ...options, simulator: before.simulator, ...change });
    const browser = await before.signedIn();
    travel(120 * MINUTE);
    expect([await browser.at(after.url).who(), await after.auth.listSessions(national.uuid)]).toEqual([
      401,
      [],
    ]);
  });

  it('does not stretch a session when sessionMaxMinutes is raised', async () => {
    const options = kind.options();
    const before = await startSite({ ...options, sessionMaxMinutes: 15 });
    const after = await startSite({ ...options, simulator: before.simulator, sessionMaxMinutes: 600 });
    const browser = await before.signedIn();
    travel(15 * MINUTE);
    expect(await browser.at(after.url).who()).toBe(401);
  });

  if (!kind.redis) return;

  it('keeps the mark of endSessions for as long as any session can last, whoever made it', async () => {
    await (await start()).auth.endSessions(national.uuid);
    const [mark] = await kind.redis().command('KEYS', '*:mark:*');
    expect(await kind.redis().command('PTTL', mark)).toBeGreaterThan(43_199 * MINUTE);
  });

  it.each([
    ['is full', 'maxmemory'],
    ['takes no writes', 'min-replicas-to-write'],
  ])(
    'serves pages while Redis %s and the idle time is due, and signs out if it is only full',
    async (_title, setting) => {
      const site = await start();
      const [browser, other] = [await site.signedIn(), await site.signedIn('resident')];
      const kept = browser.copy();
      await kind.redis().command('CONFIG', 'SET', setting, 1);
      onTestFinished(() => kind.redis().command('CONFIG', 'SET', setting, 0));
      travel(2 * MINUTE);
      expect(await browser.who()).toBe(national.uuid);
      if (setting !== 'maxmemory') return;
      expect([(await browser.post('/auth/logout')).status, await kept.who()]).toEqual([303, 401]);
      expect([(await other.copy().post('/auth/logout-everywhere')).status, await other.who()]).toEqual([
        303, 401,
      ]);
    },
  );
});
