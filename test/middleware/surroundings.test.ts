// What the middleware says and does beside other middleware, frameworks and browsers.
import { promisify } from 'node:util';
import session from 'express-session';
import { expect, it, onTestFinished, vi } from 'vitest';
import { requireBearer, requireSignIn } from '../../src/index.js';
import { startSite } from '../support/apps.js';
import { listen } from '../support/servers.js';
import { forEachKind, applicationSession } from '../support/session-kinds.js';
import { PEOPLE } from '../support/simulator.js';
import { visitor } from '../support/visitor.js';

const THROUGH_WORKER = {
  'sec-fetch-mode': 'same-origin',
  'sec-fetch-dest': 'empty',
  'upgrade-insecure-requests': '1',
};

it.each([
  ['a navigation that a service worker fetched again', THROUGH_WORKER, 302],
  ["a script's fetch of HTML", { ...THROUGH_WORKER, 'upgrade-insecure-requests': '' }, 401],
  ["a script's fetch of JSON", { ...THROUGH_WORKER, accept: 'application/json' }, 401],
])('tells a page from a script for %s', async (_title, headers, status) => {
  const browser = (await startSite()).visitor(headers);
  expect([(await browser.get('/private')).status, (await browser.get('/auth/login')).status]).toEqual([
    status,
    status,
  ]);
});

it('names express().use(auth) when it is given a plain Node request', async () => {
  const { auth } = await startSite();
  const { url } = await listen((req, res) =>
    auth(req, res, (error) => {
      try {
        if (error) throw error;
        requireSignIn()(req, res, () => res.end('let in'));
      } catch ({ message }) {
        res.end(message);
      }
    }),
  );
  for (const path of ['/auth/login', '/private'])
    expect((await visitor(url).get(path)).text).toContain('express().use(auth)');
});

it('answers 200 where the framework began the response as a 404', async () => {
  const site = await startSite({
    before: (app) => app.use((_req, res, next) => next(void (res.statusCode = 404))),
  });
  const browser = await site.signedIn();
  expect({
    style: (await browser.get('/auth/button.css')).status,
    signOut: (await browser.post('/auth/logout', {}, { 'sec-fetch-mode': 'navigate' })).status,
  }).toEqual({ style: 200, signOut: 200 });
});

it('says that the reply was delivered when onSignIn answers the request itself', async () => {
  const site = await startSite({ onSignIn: (_user, { req }) => req.res.json({ token: 'theirs' }) });
  const browser = site.visitor();
  const { body } = await site.simulator.signIn(browser);
  await vi.waitFor(() => expect(site.events).toHaveLength(1), 5000);
  const [{ message, hint }] = site.events;
  expect({ body, message, who: await browser.who() }).toEqual({
    body: { token: 'theirs' },
    message: expect.stringMatching(/was delivered.*afterSignIn/),
    who: 401,
  });
  expect(hint).not.toContain('Nobody was let in');
});

it('says to change the order when cookie-session or csurf comes first', async () => {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const sites = [];
  for (const added of [{ session: {} }, { csrfToken: () => 'token' }]) {
    sites.push(
      await startSite({
        before: (app) => app.use((req, _res, next) => next(void Object.assign(req, added))),
      }),
    );
    for (let round = 0; round < 2; round++) await sites.at(-1).visitor().get('/auth/login');
  }
  expect({
    cookieSession: sites[0].events[0].message,
    csurf: warn.mock.calls.map(([message]) => message),
  }).toEqual({
    cookieSession: expect.stringContaining('change the order'),
    csurf: [expect.stringContaining('Change the order')],
  });
});

it("warns once that endings are not shared, when the application's store outlives the process", async () => {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  for (const store of [new session.MemoryStore(), new (class Shared extends session.MemoryStore {})()]) {
    const site = await startSite({ before: (app) => app.use(applicationSession({ store })) });
    for (const person of ['national', 'resident']) await site.signedIn(person);
  }
  expect(warn.mock.calls.map(([, { code }]) => code)).toEqual(['UAEPASS_ENDINGS_NOT_SHARED']);
});

forEachKind((kind) => {
  it('saves and reloads an empty session, as express-session does', async () => {
    async function cycle(req, res) {
      for (const method of ['save', 'reload']) await promisify(req.session[method].bind(req.session))();
      res.end('reloaded');
    }
    const site = await startSite({
      ...kind.options(),
      routes: (app) => app.get('/cycle', (req, res, next) => cycle(req, res).catch(next)),
    });
    expect((await site.visitor().get('/cycle')).text).toBe('reloaded');
  });

  it.each([undefined, () => true])(
    'has the new id in req.sessionID once the callback has been answered (%#)',
    async (onSignIn) => {
      const { before, ...options } = kind.options();
      let logged;
      const site = await startSite({
        ...options,
        onSignIn,
        before(app) {
          app.use('/auth/callback', (req, res, next) =>
            next(void res.on('finish', () => (logged = req.sessionID))),
          );
          before?.(app);
        },
        routes: (app) => app.get('/id', (req, res) => res.json(req.sessionID)),
      });
      const { body } = await (await site.signedIn()).get('/id');
      expect({ logged, length: body.length > 20 }).toEqual({ logged: body, length: true });
    },
  );

  it.each(['refuses', 'throws', 'refuses a bearer token', 'answers and refuses'])(
    'leaves nothing that onSignIn wrote, when it %s',
    async (how) => {
      async function onSignIn(user, { req }) {
        Object.assign(req.session, { userId: user.uuid, note: 'theirs' });
        await promisify(req.session.save.bind(req.session))();
        if (how === 'answers and refuses') req.res.redirect('/denied');
        if (how === 'throws') throw new Error('down');
        return false;
      }
      const routes = (app) =>
        app
          .get('/api', requireBearer({ clientIds: ['simulator_mobile'] }))
          .get('/notes', (req, res) =>
            res.json({ ...Object.assign(req.session, req.query), cookie: undefined }),
          );
      const site = await startSite({ ...kind.options(), onSignIn, routes });
      const browser = site.visitor();
      await browser.get('/notes?note=mine');
      if (how.includes('bearer'))
        await browser.get('/api', { authorization: `Bearer ${site.simulator.issueToken()}` });
      else await site.simulator.signIn(browser);
      await vi.waitFor(() => expect(site.events).not.toEqual([]), 5000);
      expect({ uuid: site.events.at(-1).uuid, session: (await browser.get('/notes')).body }).toEqual({
        uuid: PEOPLE.national.uuid,
        session: { note: 'mine' },
      });
    },
  );
});
