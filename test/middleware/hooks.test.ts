import { expect, it, vi } from 'vitest';
import { requireSignIn, signInButton } from '../../src/index.js';
import { headingOf, startHost } from '../support/apps.js';
import { gate, PEOPLE } from '../support/simulator.js';

it('keeps what onSignIn returns, and gives it the user and claims', async () => {
  const host = await startHost({
    onSignIn: async (user, { claims, method }) => ({ account: `${user.level}/${claims.gender}/${method}` }),
    routes: (app) => app.get('/data', (req, res) => res.json(req.uaePass.data)),
  });
  expect((await (await host.signedIn()).get('/data')).body).toEqual({ account: 'SOP3/Female/session' });
});

it.each([false, null])(
  'shows "registered users only" and gives no session when onSignIn returns %s',
  async (verdict) => {
    const host = await startHost({ onSignIn: () => verdict });
    const browser = host.visitor();
    const response = await host.simulator.signIn(browser);
    expect([response.status, headingOf(response), await browser.who()]).toEqual([
      403,
      'For registered users only',
      401,
    ]);
  },
);

it('lets nobody in when onSignIn throws, and logs where but not what', async () => {
  const host = await startHost({
    onSignIn: (user) => Promise.reject(new Error(`no row for ${user.emiratesId}`)),
  });
  const browser = host.visitor();
  const response = await host.simulator.signIn(browser);
  expect(host.events[0]).toMatchObject({
    code: 'internal_error',
    trace: expect.stringContaining('hooks.test.ts'),
  });
  expect(response.text + JSON.stringify(host.events)).not.toContain(PEOPLE.national.idn);
  expect([response.status, await browser.who()]).toEqual([500, 401]);
});

it('lets onError render its own page, in the language of the request', async () => {
  const host = await startHost({
    onError: (error, _req, res) => res.send(`${error.code}: ${error.page.title}`),
  });
  const response = await host.visitor({ 'accept-language': 'ar-AE' }).get('/auth/callback');
  expect([response.status, response.text]).toEqual([400, 'attempt_expired: انتهت صلاحية محاولة الدخول']);
});

it('does not let a bare next() in onError carry a refused person into the route', async () => {
  const host = await startHost({
    onError: (_error, _req, _res, next) => next(),
    routes: (app) => app.get('/high', requireSignIn({ minLevel: 'SOP3' }), (_req, res) => res.send('inside')),
  });
  const response = await (await host.signedIn('resident')).get('/high');
  expect([response.status, response.text === 'inside']).toEqual([403, false]);
});

it('falls back to its own page when onError throws', async () => {
  const host = await startHost({ onError: () => Promise.reject(new Error('no view')) });
  expect(headingOf(await host.visitor().get('/auth/callback'))).toBe('This sign-in has expired');
});

it('signs in and writes the event to stderr when onEvent throws', async () => {
  const stderr = vi.spyOn(console, 'error').mockImplementation(() => {});
  const host = await startHost({ onEvent: () => Promise.reject(new Error('full')) });
  expect(await (await host.signedIn()).who()).toBe(PEOPLE.national.uuid);
  expect(JSON.parse(stderr.mock.calls[0][0]).type).toBe('sign_in');
  stderr.mockRestore();
});

it("makes its calls through the caller's fetch", async () => {
  const own = vi.fn(fetch);
  await (await startHost({ fetch: own })).signedIn();
  expect(own.mock.calls.map(([url]) => new URL(url).pathname)).toEqual(['/idshub/token', '/idshub/userinfo']);
});

it('gives hosts the button, with their logo and wording escaped', async () => {
  const host = await startHost({
    logoUrl: '/logo.svg?"',
    messages: { en: { signIn: 'Go <in>' } },
    routes: (app) => app.get('/', (req, res) => res.send(signInButton(req, { returnTo: '/private?a=1' }))),
  });
  const { text } = await host.visitor().get('/');
  expect(text).toContain(
    'href="/auth/login?returnTo=%2Fprivate%3Fa%3D1"><img src="/logo.svg?&#34;" alt="">Go &lt;in&gt;</a>',
  );
  expect((await host.visitor().get('/?lang=ar')).text).toContain('تسجيل الدخول بالهوية الرقمية');
  expect((await host.visitor().get('/auth/button.css')).type).toBe('text/css');
});

it('does not let one request change the user that the next one sees', async () => {
  const host = await startHost({
    routes: (app) =>
      app.get('/change', (req, res) => res.json(Reflect.set(req.uaePass.user.name, 'en', 'Other'))),
  });
  const browser = await host.signedIn();
  expect([(await browser.get('/change')).body, (await browser.get('/private')).body.name.en]).toEqual([
    false,
    'Sample National',
  ]);
});

it('gives no session when endSessions comes while onSignIn is deciding', async () => {
  const slow = gate();
  const host = await startHost({ onSignIn: () => new Promise((done) => slow.handler(null, null, done)) });
  const signingIn = host.signedIn();
  await slow.reached;
  await host.auth.endSessions(PEOPLE.national.uuid);
  slow.release();
  expect(await (await signingIn).who()).toBe(401);
});

it('marks an unguarded page no-store once it has read who is signed in', async () => {
  const routes = (app) =>
    app.get('/hello', (req, res) => res.json(req.uaePass.user?.name)).get('/plain', (_req, res) => res.end());
  const browser = await (await startHost({ routes })).signedIn();
  const responses = [await browser.get('/hello'), await browser.get('/plain')];
  expect(responses.map(({ headers }) => headers['cache-control'])).toEqual(['no-store', undefined]);
});

it('is unharmed by being mounted twice', async () => {
  const routes = (app) =>
    app.get(
      '/twice',
      (...args) => host.auth(...args),
      (_req, res) => res.end(),
    );
  const host = await startHost({ routes });
  const browser = await host.signedIn();
  await host.visitor().get('/twice');
  expect([(await browser.get('/twice')).status, await browser.who()]).toEqual([200, PEOPLE.national.uuid]);
});
