import { expect, it, vi } from 'vitest';
import { requireSignIn, signedIn, signInButton } from '../../src/index.js';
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
  expect([response.status, response.text]).toEqual([400, 'attempt_expired: انتهت مهلة تسجيل الدخول']);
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

it.each([
  ['throws', (req) => req.no.such],
  ['rejects', () => Promise.reject(new Error('no'))],
])('falls back, with one event a request, when language %s', async (_title, language) => {
  const host = await startHost({ language, rateLimit: 2 });
  const browser = await host.signedIn();
  const arabic = { 'accept-language': 'ar', 'sec-fetch-mode': 'navigate' };
  for (const [method, path, status] of [
    ['get', '/auth/logout', 405],
    ['get', '/auth/login', 429],
    ['post', '/auth/logout', 200],
  ]) {
    host.events.length = 0;
    const response = await browser.send(method, path, arabic);
    expect([response.status, response.text.includes('<html lang="ar"')]).toEqual([status, true]);
    expect(host.events.filter(({ type }) => type === 'error')).toHaveLength(1);
  }
});

it('refuses when onSignIn never settles, and lets a late answer admit nobody', async () => {
  const slow = gate();
  const host = await startHost({
    hookTimeoutMs: 50,
    onSignIn: () => new Promise((done) => slow.handler(null, null, done)),
  });
  const browser = host.visitor();
  expect([(await host.simulator.signIn(browser)).status, host.lastCode()]).toEqual([503, 'hook_timeout']);
  slow.release();
  expect([await browser.who(), await host.auth.listSessions(PEOPLE.national.uuid)]).toEqual([401, []]);
});

it.each([
  ['never settles', () => new Promise(() => {})],
  ['returns without answering', () => {}],
])('falls back to its own page when onError %s', async (_title, onError) => {
  const host = await startHost({ hookTimeoutMs: 50, onError });
  expect([headingOf(await host.visitor().get('/auth/callback')), host.lastCode()]).toEqual([
    'This sign-in has expired',
    'hook_timeout',
  ]);
});

it('marks what requireSignIn guards no-store, even if the route never asks who is there', async () => {
  const routes = (app) => app.get('/static', requireSignIn(), (_req, res) => res.end());
  const host = await startHost({ routes });
  for (const browser of [await host.signedIn(), host.visitor()]) {
    expect((await browser.get('/static')).headers['cache-control']).toBe('no-store');
  }
});

it.each([
  '784190000000011',
  '784-1900-0000001-1',
  '784.1900.0000001.1',
  '784 1900 0000001 1',
  '784/1900/0000001/1',
  '%37%38%34%31%39%30%30%30%30%30%30%30%30%31%31',
  '٧٨٤-١٩٠٠-٠٠٠٠٠٠١-١',
  '۷۸۴۱۹۰۰۰۰۰۰۰۰۱۱',
])('masks %s in a logged path', async (id) => {
  const host = await startHost({ routes: (app) => app.use('/v2', requireSignIn({ api: true })) });
  await host
    .visitor()
    .get(`/v2/people/${id.includes('%') ? id : encodeURI(id)}/page/12?id=${'7'.repeat(15)}`);
  expect(host.events.at(-1).path).toBe('/v2/people/***/page/12');
});

it('gives onEvent each call to UAE PASS, with its time and failure, only under callEvents', async () => {
  const host = await startHost({ callEvents: true });
  await host.signedIn();
  await host.simulator.signIn(host.visitor(), 'national', { fault: 'server-error' });
  expect(host.events.filter(({ type }) => type === 'call')).toMatchObject([
    { target: 'uaepass', operation: 'token', ms: expect.any(Number), failure: undefined },
    { target: 'uaepass', operation: 'userinfo', failure: undefined },
    { target: 'uaepass', operation: 'token', failure: 'provider_unavailable' },
  ]);
});

it('gives a typed handler the person, or throws the refusal', async () => {
  const routes = (app) =>
    app.get('/:level', (req, res) => {
      try {
        res.json(
          signedIn(req, req.params.level === 'any' ? undefined : { minLevel: req.params.level }).user.uuid,
        );
      } catch (error) {
        res.status(error.status).json(error.code);
      }
    });
  const host = await startHost({ routes });
  const browser = await host.signedIn('resident');
  const responses = [await host.visitor().get('/any')];
  for (const level of ['any', 'SOP2', 'SOP3', 'sop3']) responses.push(await browser.get(`/${level}`));
  expect(responses.map(({ status, body, headers }) => [status, body, headers['cache-control']])).toEqual([
    [401, 'sign_in_required', 'no-store'],
    [200, PEOPLE.resident.uuid, 'no-store'],
    [200, PEOPLE.resident.uuid, 'no-store'],
    [403, 'level_too_low', 'no-store'],
    [500, 'invalid_settings', undefined],
  ]);
});
