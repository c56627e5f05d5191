import flash from 'connect-flash';
import express from 'express';
import session from 'express-session';
import { Passport } from 'passport';
import { Strategy } from 'passport-local';
import { describe, expect, it } from 'vitest';
import { requireSignIn } from '../../src/index.js';
import { SECRET, startSite } from '../support/apps.js';
import { MINUTE, travel } from '../support/clock.js';
import { PEOPLE } from '../support/simulator.js';

const CLERK = { username: 'clerk', password: 'not-a-real-one' };
const NOBODY = { basket: [], messages: [] };

async function startShop({ own = false, keepSession = ['basket', 'flash'] } = {}) {
  const passport = new Passport();
  passport.use(new Strategy((name, password, done) => done(null, password === CLERK.password && { name })));
  passport.serializeUser((user, done) => done(null, user));
  passport.deserializeUser((user, done) => done(null, user));
  const withUaePass = requireSignIn();
  const anyone = (req, res, next) => (req.isAuthenticated() ? next() : withUaePass(req, res, next));

  const site = await startSite({
    authPath: '/uaepass',
    signInPage: '/auth/login',
    keepSession,
    isActivity: (req) => req.path !== '/poll',
    onSignIn: (_user, { req }) => void req.flash('info', 'Welcome'),
    before(app) {
      if (!own) app.use(session({ secret: SECRET, resave: false, saveUninitialized: false }));
      app.use(flash());
    },
    routes(app) {
      app.use(express.urlencoded({ extended: false }), passport.session());
      app.get('/auth/login', (req, res) => res.json(req.flash('error')));
      const outcomes = { successRedirect: '/orders', failureRedirect: '/auth/login', failureFlash: 'Wrong' };
      app.post('/auth/login', passport.authenticate('local', outcomes));
      app.post('/auth/logout', (req, res) => req.logout(() => res.end()));
      app.post('/basket', (req, res) => res.json((req.session.basket ??= []).push(req.body.item)));
      app.get(['/orders', '/poll'], anyone, (_req, res) => res.end());
      app.get('/state', (req, res) => {
        const [basket, messages] = [req.session.basket ?? [], req.flash('info')];
        res.json({ clerk: req.user?.name, uuid: req.uaePass.user?.uuid, basket, messages });
      });
    },
  });
  const browser = site.visitor();
  return {
    ...site,
    browser,
    signIn: (person) => site.simulator.signIn(browser, person, { authPath: '/uaepass' }),
    add: (item) => browser.post('/basket', { item }),
    state: async (as = browser) => (await as.get('/state')).body,
  };
}

describe.each([
  ["the app's express-session", false],
  ['our session', true],
])('Passport and connect-flash on %s', (_name, own) => {
  it("sends the signed-out to the app's own page, and lets both kinds of user past one guard", async () => {
    const { browser, signIn, state } = await startShop({ own });
    const orders = async () => (await browser.get('/orders')).headers.location ?? 'shown';
    expect(await orders()).toBe('/auth/login?returnTo=%2Forders');
    await browser.post('/auth/login', { ...CLERK, password: 'wrong' });
    expect((await browser.get('/auth/login')).body).toEqual(['Wrong']);

    await browser.post('/auth/login', CLERK);
    expect([await orders(), await state()]).toEqual(['shown', { ...NOBODY, clerk: 'clerk' }]);
    await browser.post('/auth/logout');
    expect(await orders()).not.toBe('shown');
    await signIn('national');
    expect(await orders()).toBe('shown');
  });

  it('carries the basket and the messages into a new session, where the basket can grow', async () => {
    const { browser, signIn, add, state } = await startShop({ own });
    await add('dates');
    const before = browser.copy();
    await signIn('national');
    await add('coffee');
    const { uuid } = PEOPLE.national;
    expect(await state()).toEqual({ uuid, basket: ['dates', 'coffee'], messages: ['Welcome'] });
    expect(await state(before)).toEqual(NOBODY);
    await browser.post('/uaepass/logout');
    expect(await state()).toEqual(NOBODY);
  });

  it('holds one kind of user at a time', async () => {
    const { browser, signIn, add, state } = await startShop({ own });
    await browser.post('/auth/login', CLERK);
    await signIn('national');
    expect(await state()).toEqual({ uuid: PEOPLE.national.uuid, basket: [], messages: ['Welcome'] });
    await add('dates');
    const before = browser.copy();
    await browser.post('/auth/login', CLERK);
    expect([await state(), await state(before)]).toEqual([{ ...NOBODY, clerk: 'clerk' }, NOBODY]);
  });

  it('reaches the idle limit while a page polls', async () => {
    const { browser, signIn } = await startShop({ own });
    await signIn('national');
    travel(20 * MINUTE);
    expect((await browser.get('/poll')).status).toBe(200);
    travel(11 * MINUTE);
    expect((await browser.get('/poll')).status).toBe(302);
  });
});

describe("after a time-out in the app's session", () => {
  it.each([
    ['the same person', 'national', ['dates']],
    ['another person', 'resident', []],
  ])('the basket waits, and %s who signs in finds what is theirs', async (_who, next, basket) => {
    const { signIn, add, state } = await startShop();
    await signIn('national');
    await add('dates');
    travel(31 * MINUTE);
    expect(await state()).toEqual({ basket: ['dates'], messages: ['Welcome'] });
    await signIn(next);
    expect(await state()).toEqual({ uuid: PEOPLE[next].uuid, basket, messages: ['Welcome'] });
  });

  it('a password user finds nothing of the last person, and is not held to our limits', async () => {
    const { browser, signIn, add, state, auth } = await startShop();
    await signIn('national');
    await add('dates');
    travel(31 * MINUTE);
    await browser.post('/auth/login', CLERK);
    await auth.endSessions(PEOPLE.national.uuid);
    travel(120 * MINUTE);
    expect(await state()).toEqual({ ...NOBODY, clerk: 'clerk' });
  });

  it('a kept password login goes on, until sign-out ends both', async () => {
    const { browser, signIn, state } = await startShop({ keepSession: ['passport'] });
    await browser.post('/auth/login', CLERK);
    await signIn('national');
    expect(await state()).toEqual({ ...NOBODY, clerk: 'clerk', uuid: PEOPLE.national.uuid });
    travel(31 * MINUTE);
    expect(await state()).toEqual({ ...NOBODY, clerk: 'clerk' });
    await browser.post('/uaepass/logout');
    expect(await state()).toEqual(NOBODY);
  });
});
