import { expect, it, vi } from 'vitest';
import { requireSignIn, signedIn, signInButton } from '../../src/index.js';
import { headingOf, startSite } from '../support/apps.js';
import { gate, PEOPLE } from '../support/simulator.js';

it('keeps what onSignIn returns, and gives it the user and claims', async () => {
  const site = await startSite({
    onSignIn: async (user, { claims, method }) => ({ account: `${user.level}/${claims.gender}/${method}` }),
    routes: (app) => app.get('/data', (req, res) => res.json(req.uaePass.data)),
  });
  expect((await (await site.signedIn()).get('/data')).body).toEqual({ account: 'SOP3/Female/session' });
});

it.each([false, null])(
  'shows "registered users only" and gives no session when onSignIn returns %s',
  async (verdict) => {
    const site = await startSite({ onSignIn: () => verdict });
    const browser = site.visitor();
    const response = await site.simulator.signIn(browser);
    expect([response.status, headingOf(response), await browser.who()]).toEqual([
      403,
      'For registered users only',
      401,
    ]);
  },
);

it('lets nobody in when onSignIn throws, and logs where but not what', async () => {
  const site = await startSite({
    onSignIn: (user) => Promise.reject(new Error(`no row for ${user.emiratesId}`)),
  });
  const browser = site.visitor();
  const response = await site.simulator.signIn(browser);
  expect(site.events[0]).toMatchObject({
    code: 'internal_error',
    trace: expect.stringContaining('hooks.test.ts'),
  });
  expect(response.text + JSON.stringify(site.events)).not.toContain(PEOPLE.national.idn);
  expect([response.status, await browser.who()]).toEqual([500, 401]);
});

it('lets onError render its own page, in the language of the request', async () => {
  const site = await startSite({
    onError: (error, _req, res) => res.send(`${error.code}: ${error.page.title}`),
  });
  const response = await site.visitor({ 'accept-language': 'ar-AE' }).get('/auth/callback');
  expect([response.status, response.text]).toEqual([400, 'attempt_expired: انتهت مهلة تسجيل الدخول']);
});

it('does not let a bare next() in onError carry a refused person into the route', async () => {
  const site = await startSite({
    onError: (_error, _req, _res, next) => next(),
    routes: (app) => app.get('/high', requireSignIn({ minLevel: 'SOP3' }), (_req, res) => res.send('inside')),
  });
  const response = await (await site.signedIn('resident')).get('/high');
  expect([response.status, response.text === 'inside']).toEqual([403, false]);
});

it('falls back to its own page when onError throws', async () => {
  const site = await startSite({ onError: () => Promise.reject(new Error('no view')) });
  expect(headingOf(await site.visitor().get('/auth/callback'))).toBe('This sign-in has expired');
});

it('signs in and writes the event to stderr when onEvent throws', async () => {
  const stderr = vi.spyOn(console, 'error').mockImplementation(() => {});
  const site = await startSite({ onEvent: () => Promise.reject(new Error('full')) });
  expect(await (await site.signedIn()).who()).toBe(PEOPLE.national.uuid);
  expect(JSON.parse(stderr.mock.calls[0][0]).type).toBe('sign_in');
  stderr.mockRestore();
});

it("makes its calls through the caller's fetch", async () => {
  const own = vi.fn(fetch);
  await (await startSite({ fetch: own })).signedIn();
  expect(own.mock.calls.map(([url]) => new URL(url).pathname)).toEqual(['/idshub/token', '/idshub/userinfo']);
});

it('gives applications the button, with their logo and wording escaped', async () => {
  const site = await startSite({
    logoUrl: '/logo.svg?"',
    messages: { en: { signIn: 'Go <in>' } },
    routes: (app) => app.get('/', (req, res) => res.send(signInButton(req, { returnTo: '/private?a=1' }))),
  });
  const { text } = await site.visitor().get('/');
  expect(text).toContain(
    'href="/auth/login?returnTo=%2Fprivate%3Fa%3D1"><img src="/logo.svg?&#34;" alt="">Go &lt;in&gt;</a>',
  );
  expect((await site.visitor().get('/?lang=ar')).text).toContain('تسجيل الدخول بالهوية الرقمية');
  expect((await site.visitor().get('/auth/button.css')).type).toBe('text/css');
});

it('does not let one request change the user that the next one sees', async () => {
  const site = await startSite({
    routes: (app) =>
      app.get('/change', (req, res) => res.json(Reflect.set(req.uaePass.user.name, 'en', 'Other'))),
  });
  const browser = await site.signedIn();
  expect([(await browser.get('/change')).body, (await browser.get('/private')).body.name.en]).toEqual([
    false,
    'Sample National',
  ]);
});

it('gives no session when endSessions comes while onSignIn is deciding', async () => {
  const slow = gate();
  const site = await startSite({ onSignIn: () => new Promise((done) => slow.handler(null, null, done)) });
  const signingIn = site.signedIn();
  await slow.reached;
  await site.auth.endSessions(PEOPLE.national.uuid);
  slow.release();
  expect(await (await signingIn).who()).toBe(401);
});

it('marks an unguarded page no-store once it has read who is signed in', async () => {
  const routes = (app) =>
    app.get('/hello', (req, res) => res.json(req.uaePass.user?.name)).get('/plain', (_req, res) => res.end());
  const browser = await (await startSite({ routes })).signedIn();
  const responses = [await browser.get('/hello'), await browser.get('/plain')];
  expect(responses.map(({ headers }) => headers['cache-control'])).toEqual(['no-store', undefined]);
});

it('is unharmed by being mounted twice', async () => {
  const routes = (app) =>
    app.get(
      '/twice',
      (...args) => site.auth(...args),
      (_req, res) => res.end(),
    );
  const site = await startSite({ routes });
  const browser = await site.signedIn();
  await site.visitor().get('/twice');
  expect([(await browser.get('/twice')).status, await browser.who()]).toEqual([200, PEOPLE.national.uuid]);
});

it.each([
  ['throws', (req) => req.no.such],
  ['rejects', () => Promise.reject(new Error('no'))],
])('falls back, with one event a request, when language %s', async (_title, language) => {
  const site = await startSite({ language, rateLimit: 2 });
  const browser = await site.signedIn();
  const arabic = { 'accept-language': 'ar', 'sec-fetch-mode': 'navigate' };
  for (const [method, path, status] of [
    ['get', '/auth/logout', 405],
    ['get', '/auth/login', 429],
    ['post', '/auth/logout', 200],
  ]) {
    site.events.length = 0;
    const response = await browser.send(method, path, arabic);
    expect([response.status, response.text.includes('<html lang="ar"')]).toEqual([status, true]);
    expect(site.events.filter(({ type }) => type === 'error')).toHaveLength(1);
  }
});

it('refuses when onSignIn never settles, and lets a late answer admit nobody', async () => {
  const slow = gate();
  const site = await startSite({
    hookTimeoutMs: 50,
    onSignIn: () => new Promise((done) => slow.handler(null, null, done)),
  });
  const browser = site.visitor();
  expect([(await site.simulator.signIn(browser)).status, site.lastCode()]).toEqual([503, 'hook_timeout']);
  slow.release();
  expect([await browser.who(), await site.auth.listSessions(PEOPLE.national.uuid)]).toEqual([401, []]);
});

it.each([
  ['never settles', () => new Promise(() => {})],
  ['returns without answering', () => {}],
])('falls back to its own page when onError %s', async (_title, onError) => {
  const site = await startSite({ hookTimeoutMs: 50, onError });
  expect([headingOf(await site.visitor().get('/auth/callback')), site.lastCode()]).toEqual([
    'This sign-in has expired',
    'hook_timeout',
  ]);
});

it('marks what requireSignIn guards no-store, even if the route never asks who is there', async () => {
  const routes = (app) => app.get('/static', requireSignIn(), (_req, res) => res.end());
  const site = await startSite({ routes });
  for (const browser of [await site.signedIn(), site.visitor()]) {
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
  const site = await startSite({ routes: (app) => app.use('/v2', requireSignIn({ api: true })) });
  await site
    .visitor()
    .get(`/v2/people/${id.includes('%') ? id : encodeURI(id)}/page/12?id=${'7'.repeat(15)}`);
  expect(site.events.at(-1).path).toBe('/v2/people/***/page/12');
});

it('gives onEvent each call to UAE PASS, with its time and failure, only under callEvents', async () => {
  const site = await startSite({ callEvents: true });
  await site.signedIn();
  await site.simulator.signIn(site.visitor(), 'national', { fault: 'server-error' });
  expect(site.events.filter(({ type }) => type === 'call')).toMatchObject([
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
  const site = await startSite({ routes });
  const browser = await site.signedIn('resident');
  const responses = [await site.visitor().get('/any')];
  for (const level of ['any', 'SOP2', 'SOP3', 'sop3']) responses.push(await browser.get(`/${level}`));
  expect(responses.map(({ status, body, headers }) => [status, body, headers['cache-control']])).toEqual([
    [401, 'sign_in_required', 'no-store'],
    [200, PEOPLE.resident.uuid, 'no-store'],
    [200, PEOPLE.resident.uuid, 'no-store'],
    [403, 'level_too_low', 'no-store'],
    [500, 'invalid_settings', undefined],
  ]);
});
