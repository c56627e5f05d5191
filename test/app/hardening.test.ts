import supertest from 'supertest';
import { describe, expect, it } from 'vitest';
import { headingOf, SECRET, startApp } from '../support/apps.js';
import { PEOPLE } from '../support/simulator.js';

const HTTPS = { trustProxy: 1, headers: { 'x-forwarded-proto': 'https' } };

describe('headers and cookies', () => {
  it.each(['/', '/api/me', '/auth/login', '/auth/callback', '/assets/style.css', '/missing'])(
    'guards %s with strict headers',
    async (path) => {
      const app = await startApp({ ...HTTPS, auth: { baseUrl: 'https://127.0.0.1' }, cspReportUri: '/csp' });
      const { headers } = await app.visitor().get(path, { origin: 'https://other.example' });
      expect(headers).toMatchObject({
        'strict-transport-security': 'max-age=31536000; includeSubDomains',
        'x-content-type-options': 'nosniff',
        'referrer-policy': 'same-origin',
        'cross-origin-opener-policy': 'same-origin',
        'cross-origin-resource-policy': 'same-origin',
      });
      const none = ['default-src', 'object-src', 'base-uri', 'frame-ancestors'].map(
        (name) => `${name} 'none'`,
      );
      expect(headers['content-security-policy'].split(';')).toEqual(
        expect.arrayContaining([...none, 'report-uri /csp']),
      );
      expect(JSON.stringify(headers)).not.toMatch(/unsafe-|script-src|access-control|x-powered-by/);
    },
  );

  it('sends neither HSTS nor upgrade-insecure-requests on a plain HTTP base URL', async () => {
    const { headers } = await (await startApp()).visitor().get('/');
    expect(JSON.stringify(headers)).not.toMatch(/strict-transport|upgrade-insecure/);
  });

  it.each([
    ['staging', 'https://stg-id.uaepass.ae', 'https://stg-ids.uaepass.ae'],
    ['production', 'https://id.uaepass.ae', 'https://ids.uaepass.ae'],
  ])('on %s, leads to %s and lets forms reach both of its hosts', async (environment, first, second) => {
    const app = await startApp({
      ...HTTPS,
      auth: { environment, providerUrl: undefined, baseUrl: 'https://127.0.0.1' },
    });
    const [login, logout] = [
      await app.visitor().get('/auth/login'),
      await app.visitor().post('/auth/logout'),
    ];
    expect([login, logout].map(({ headers }) => headers.location.split('?')[0])).toEqual([
      `${first}/idshub/authorize`,
      `${first}/idshub/logout`,
    ]);
    expect(login.headers['content-security-policy']).toContain(
      `form-action 'self' https://127.0.0.1 ${first} ${second};`,
    );
  });

  it('makes every cookie __Host-, Secure, HttpOnly and Lax over HTTPS, and under 4096 bytes', async () => {
    const app = await startApp({ ...HTTPS, auth: { baseUrl: 'https://127.0.0.1' } });
    const browser = app.visitor();
    const login = await browser.get(`/auth/login?lang=ar&returnTo=/${'"'.repeat(340)}`);
    const responses = [
      login,
      await browser.get(app.simulator.authorize(login.headers.location)),
      await browser.post('/auth/logout'),
    ];
    const cookies = responses.flatMap(({ headers }) => headers['set-cookie']);
    expect(cookies.length).toBeGreaterThan(4);
    for (const cookie of cookies) {
      expect(cookie.split('; ')).toEqual(
        expect.arrayContaining(['Secure', 'HttpOnly', 'SameSite=Lax', 'Path=/']),
      );
      expect([cookie.startsWith('__Host-'), cookie.length < 4096]).toEqual([true, true]);
    }
  });

  it('answers /api/me as JSON only, with no JSONP', async () => {
    const { type, text } = await (await (await startApp()).signedIn()).get('/api/me?callback=steal');
    expect([type, text[0]]).toEqual(['application/json', '{']);
  });

  it('names no other host on the callback page', async () => {
    const { text } = await (await startApp()).visitor().get('/auth/callback?code=c&state=s');
    expect(text.match(/(?<=(href|src|action)=")[^"]*/g).filter((url) => !/^(#|\/(?!\/))/.test(url))).toEqual(
      [],
    );
  });
});

describe('limits and faults', () => {
  it('refuses a long URL with 414 and a large body with 413', async () => {
    const browser = await (await startApp()).signedIn();
    expect((await browser.get(`/?${'a'.repeat(8192)}`)).status).toBe(414);
    expect((await browser.post('/confirm', { amount: 'a'.repeat(16_384) })).status).toBe(413);
  });

  it('refuses a large body that does not give its length', async () => {
    const app = await startApp();
    const cookie = `uaepass.sid=${(await app.signedIn()).cookies.get('uaepass.sid')}`;
    const request = supertest(app.url).post('/confirm').type('form').set({ cookie });
    request.write(`amount=${'a'.repeat(17_000)}`);
    expect((await request).status).toBe(413);
  });

  it.each([
    ['/%E0%A4%A', 404],
    ['/assets/%E0%A4%A', 404],
    ['/assets/..%2fpackage.json', 404],
    ['/auth/constructor', 404],
    ['/auth/problem?retry=/.//other.example', 200],
    ['/auth/problem?reason=__proto__&retry=//other.example', 200],
  ])('answers %s with %i, and no internals', async (path, expected) => {
    const { status, text } = await (
      await startApp()
    )
      .visitor()
      .get(path, { cookie: 'uaepass.sid=%; uaepass.try.%=1' });
    expect([status, /other\.example|node_modules/.test(text)]).toEqual([expected, false]);
  });

  it('shows a plain page for an unexpected error, and logs it without its message', async () => {
    const service = { getIndividual: ({ value }) => Promise.reject(new RangeError(`bad ${value}`)) };
    const app = await startApp({ registry: { service, idSystem: 'id' } });
    const response = await (await app.signedIn()).get('/records');
    expect([response.status, headingOf(response)]).toEqual([500, 'Something went wrong']);
    expect(app.logs.at(-1)).toMatchObject({
      requestId: response.headers['x-request-id'],
      trace: expect.stringMatching(/^RangeError at /),
    });
    expect(response.text + JSON.stringify(app.logs)).not.toContain(PEOPLE.national.idn);
  });
});

describe('the log', () => {
  it('has an event for each sign-in, refusal and sign-out, under the id of its request', async () => {
    const app = await startApp({ auth: { minLevel: 'SOP2' } });
    const browser = app.visitor({ 'x-request-id': 'planted' });
    const responses = [
      await app.simulator.signIn(browser, 'unverified'),
      await app.simulator.signIn(browser),
      await browser.post('/auth/logout'),
    ];
    expect(app.logs.map(({ type, uuid, ip }) => [type, uuid, ip])).toEqual([
      ['refusal', PEOPLE.unverified.uuid, '127.0.0.1'],
      ['sign_in', PEOPLE.national.uuid, '127.0.0.1'],
      ['sign_out', PEOPLE.national.uuid, '127.0.0.1'],
    ]);
    expect(app.logs.map(({ requestId }) => requestId)).toEqual(
      responses.map(({ headers }) => headers['x-request-id']),
    );
    expect(JSON.stringify(app.logs)).not.toContain('planted');
  });

  it('holds no token, code, secret or personal detail, even at debug', async () => {
    const app = await startApp({ level: 'debug' });
    const browser = app.visitor();
    await app.simulator.signIn(browser, 'national', { fault: 'server-error' });
    await app.simulator.signIn(browser);
    await app.simulator.confirmWithFace(browser, await browser.post('/confirm'));
    await browser.get('/records');
    const { idn, email, mobile } = PEOPLE.national;
    const codes = app.simulator.sent('/idshub/token').map(({ url }) => /code=([\w-]+)/.exec(url)[1]);
    const tokens = app.simulator.sent('/userinfo').map(({ headers }) => headers.authorization.slice(7));
    expect([codes.length, tokens.length, app.logs.length > 10]).toEqual([3, 2, true]);
    for (const secret of [...codes, ...tokens, idn, email, mobile, 'Sample', SECRET, '_secret']) {
      expect(JSON.stringify(app.logs)).not.toContain(secret);
    }
  });
});
