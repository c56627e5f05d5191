import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { identityHeaders } from '../../src/gateway/identity.js';
import { ar } from '../../src/middleware/messages/ar.js';
import { en } from '../../src/middleware/messages/en.js';
import { parseUser } from '../../src/protocol/user.js';
import { headingOf } from '../support/apps.js';
import { serve } from '../support/cli.js';
import { MINUTE, travel } from '../support/clock.js';
import { freePort } from '../support/free-port.js';
import { HUGE, IDENTITY, identityIn, startGateway } from '../support/gateway.js';
import { forAll } from '../support/property.js';
import { PEOPLE, testSimulator } from '../support/simulator.js';
import { SCRIPT, visitor } from '../support/visitor.js';

let gateway;
beforeAll(async () => void (gateway = await startGateway()));
afterAll(() => gateway.close());

async function another(options) {
  const started = await startGateway(options);
  onTestFinished(started.close);
  return started;
}

describe.each(['/auth/check', '/auth/forward'])('%s', (route) => {
  it.each(['get', 'head', 'post', 'delete', 'options'])('gives the nine headers to %s', async (method) => {
    const { status, headers } = await (await gateway.signedIn('national')).send(method, `${route}?sop9`);
    const { name, email, mobile, uuid } = parseUser(PEOPLE.national);
    expect([status, headers['cache-control']]).toEqual([200, 'no-store']);
    expect(identityIn(headers)).toEqual({
      ...{ uuid, level: 'SOP3', visitor: 'false', 'name-en': name.en, 'name-ar': name.ar, email, mobile },
      ...{ nationality: 'ARE', 'emirates-id': '' },
    });
  });

  it.each([
    ['resident', '/sop2', 200],
    ['unverified', '/sop2', 403],
    ['resident', '/sop3', 403],
    ['resident', '/sop3/sop2', 403],
    ['resident', '/no-visitors/', 200],
    ['visitor', '/no-visitors', 403],
    ['national', '/sop3/nationals', 200],
    ['resident', '/sop2/nationals', 403],
    ...[
      '/sop4',
      '/SOP3',
      '/sop3/x',
      '//',
      '/constructor',
      '/sop%33',
      '/%',
      '/optional/sop2',
      '/sop2/optional',
      '/public',
    ].map((rule) => ['national', rule, 500]),
  ])('answers %s under %s with %i', async (person, rules, expected) => {
    const { status, headers } = await (await gateway.signedIn(person)).get(route + rules);
    expect([status, 'uaepass-uuid' in headers]).toEqual([expected, expected === 200]);
  });

  it('sends a page to sign in, and back to where it was', async () => {
    const { status, headers } = await visitor(gateway.url).get(route, { 'x-forwarded-uri': '/a?b=1&c=%20' });
    expect([status, headers.location]).toEqual([
      route === '/auth/check' ? 401 : 302,
      '/auth/sign-in?returnTo=%2Fa%3Fb%3D1%26c%3D%2520',
    ]);
  });

  it.each([
    SCRIPT,
    { accept: '*/*' },
    { 'x-forwarded-method': 'POST' },
    { 'sec-fetch-dest': 'iframe' },
    { 'sec-purpose': 'prefetch' },
    { 'x-requested-with': 'XMLHttpRequest' },
  ])('gives 401 and JSON to %j', async (sent) => {
    const { status, headers, body } = await visitor(gateway.url).get(route, sent);
    expect([status, headers.location, body.error]).toEqual([401, undefined, 'sign_in_required']);
  });

  it.each([
    '//other.example',
    '/\\other.example',
    'https://other.example/',
    '/auth/logout',
    `/${'a'.repeat(7000)}`,
  ])('forgets a way back that is unsafe or too long: %#', async (uri) => {
    const { headers } = await visitor(gateway.url).get(route, { 'x-forwarded-uri': uri });
    expect(headers.location).toBe('/auth/sign-in');
  });

  it('gives anyone 200 and all nine headers under optional, even while the store is down', async () => {
    const site = await another();
    const [person, nobody] = [
      await site.signedIn('resident'),
      Object.fromEntries(IDENTITY.map((name) => [name, ''])),
    ];
    const foreign = { origin: 'null' };
    expect((await person.get(`${route}/optional`, foreign)).headers['uaepass-uuid']).toBe(
      PEOPLE.resident.uuid,
    );
    expect(await visitor(site.url).get(`${route}/optional`)).toMatchObject({ status: 200, headers: nobody });
    site.restart({ redisUrl: `redis://127.0.0.1:${await freePort()}` });
    expect(await person.get(`${route}/optional/`)).toMatchObject({ status: 200, headers: nobody });
  });

  it.each(['', '/optional', '/sop2', '/misspelt'])(
    'refuses a dot segment before the rule "%s"',
    async (rule) => {
      for (const browser of [visitor(gateway.url), await gateway.signedIn('national')]) {
        const { status, body } = await browser.get(route + rule, {
          ...SCRIPT,
          'x-forwarded-uri': '/.//other.example',
        });
        expect({ status, error: body.error }).toEqual({ status: 403, error: 'bad_path' });
      }
    },
  );

  it.each(['/../x', '/%2e%2e/x'])(
    'takes %s after its own path for a dot segment, not a misspelt rule',
    async (rest) => {
      expect(await gateway.ask(route + rest)).toMatchObject({ status: 403, error: 'bad_path' });
    },
  );

  it("believes neither a damaged cookie nor a caller's headers", async () => {
    const browser = await gateway.signedIn();
    const [name] = browser.names('sid');
    browser.cookies.set(name, browser.cookies.get(name).replace('.', 'x.'));
    const forged = { ...SCRIPT, 'uaepass-uuid': 'forged', 'x-forwarded-uri': '/healthz' };
    const { status, headers } = await browser.get(route, forged);
    expect([status, identityIn(headers)]).toEqual([401, {}]);
  });
});

it('shows a person why they are refused, in their language, and a form that they must sign in', async () => {
  const browser = await gateway.signedIn('resident');
  expect(headingOf(await browser.get('/auth/forward/sop3', { 'accept-language': 'ar' }))).toBe(ar.levelTitle);
  expect((await browser.get('/auth/forward/sop3', SCRIPT)).body.error).toBe('level_too_low');
  const form = { 'x-forwarded-method': 'POST', 'sec-fetch-mode': 'navigate' };
  const refused = await visitor(gateway.url).get('/auth/forward', form);
  expect({ status: refused.status, heading: headingOf(refused) }).toEqual({
    status: 401,
    heading: en.signInRequiredTitle,
  });
});

it('gives 200 to no target that is a whole URL, which Caddy may send in place of a check', async () => {
  expect((await gateway.ask('http://host/healthz')).status).toBe(400);
});

it('names the rules in the log when the proxy asks for another, even for someone signed out', async () => {
  expect((await visitor(gateway.url).get('/auth/forward/sop')).status).toBe(500);
  expect(gateway.logs.at(-1)).toMatchObject({
    type: 'error',
    message: expect.stringContaining('no-visitors'),
  });
});

it.each(['/auth/check', '/auth/check/optional'])(
  'counts %s as activity, and does not limit its rate',
  async (path) => {
    const browser = await (await another({ auth: { rateLimit: 3, sessionIdleMinutes: 5 } })).signedIn();
    const known = [];
    for (const minutes of [0, 0, 0, 0, 4, 4, 4, 6]) {
      travel(minutes * MINUTE);
      known.push(!!(await browser.get(path)).headers['uaepass-uuid']);
    }
    expect(known).toEqual([...Array(7).fill(true), false]);
    expect((await browser.get('/auth/check')).status).toBe(401);
  },
);

it.each(['/portal', ''])(
  'follows the base path and the auth path, when the proxy sends "%s"',
  async (prefix) => {
    const { url, signedIn } = await another({
      basePath: '/portal',
      auth: { authPath: '/id', callbackPath: '/api/callback' },
      logo: { type: '.png', bytes: Buffer.from('logo') },
      messages: { en: { serviceName: 'Permits' } },
    });
    const [stranger, person] = [visitor(url), await signedIn()];
    const { location } = (await stranger.get(`${prefix}/id/forward`, { 'x-forwarded-uri': '/portal/a' }))
      .headers;
    expect(location).toBe('/portal/id/sign-in?returnTo=%2Fportal%2Fa');
    expect((await stranger.get(location)).text).toMatch(
      /Permits[^]*\/portal\/id\/login\?[^]*"\/portal\/id\/logo"/,
    );
    const paths = ['/id/check', '/id/logo', '/healthz', '/readyz', '/auth/check', '/id/checks', '/profile'];
    const replies = await Promise.all(paths.map((path) => person.get(prefix + path)));
    expect(replies.map(({ status }) => status)).toEqual([200, 200, 200, 200, 404, 404, 404]);
  },
);

describe('the headers', () => {
  const headersFor = (claims) =>
    identityHeaders(parseUser({ uuid: 'u', userType: 'SOP2', ...claims }), { emiratesId: true });

  it('are all sent when nothing is known', () => {
    expect(Object.keys(headersFor({})).map((name) => name.toLowerCase())).toEqual(IDENTITY);
  });

  it('hold a long Arabic name whole, and no part of an email that is too long', () => {
    const fullnameAR = 'م'.repeat(400);
    expect(headersFor({ fullnameAR, fullnameEN: 'A', email: `${'@'.repeat(200)}.example` })).toMatchObject({
      'UaePass-Name-Ar': encodeURIComponent(fullnameAR),
      'UaePass-Email': '',
    });
  });

  it('are small, plain and decodable, whatever the profile holds', () => {
    const text = fc.string({ unit: 'binary', maxLength: 300, size: 'max' });
    forAll(text, text, text, (fullnameEN, fullnameAR, email) => {
      const values = Object.values(headersFor({ ...HUGE, fullnameEN, fullnameAR, email }));
      expect(values.join('')).toMatch(/^[\w%.!~*'()-]{768,3230}$/);
      expect(() => values.map(decodeURIComponent)).not.toThrow();
    });
  });
});

it('runs as a command, with metrics, the Emirates ID if it is asked for, and a clean stop', async () => {
  const simulator = await testSimulator();
  const env = { UAEPASS_URL: simulator.url, GATEWAY_EMIRATES_ID: 'true', METRICS_PORT: '0' };
  const { url, output, child, done } = await serve({ command: 'gateway', env });
  const browser = visitor(url);
  await simulator.signIn(browser, 'national', { loginPath: '/auth/login?moved=1' });
  expect((await browser.get('/auth/check/sop3')).headers['uaepass-emirates-id']).toBe(PEOPLE.national.idn);
  const metrics = await (await fetch(/Metrics are at ([^"]+)/.exec(output.stdout)[1])).text();
  expect(metrics).toContain('uaepass_http_requests_total{route="/auth/check",method="GET",status="200"} 1');
  child.kill('SIGTERM');
  expect((await done).code).toBe(0);
});
