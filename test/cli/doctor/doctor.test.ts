import { expect, it } from 'vitest';
import { SECRET } from '../../support/apps.js';
import { runCli } from '../../support/cli.js';
import { freePort } from '../../support/free-port.js';
import { json, testSimulator } from '../../support/simulator.js';

const redirectUris = ['https://portal.example/app/auth/callback'];
const clients = [
  { id: 'web', secret: 'hunter2', redirectUris },
  { id: 'face', secret: 'hunter3', redirectUris, face: true },
];

async function doctor(change, prepare) {
  const simulator = await testSimulator({ clients });
  const env = {
    ...{
      UAEPASS_URL: simulator.url,
      BASE_URL: 'https://portal.example/app/',
      TRUST_PROXY: '1',
      RIPPLE_ENVIRONMENT: 'test',
    },
    ...{
      UAEPASS_CLIENT_ID: 'web',
      UAEPASS_CLIENT_SECRET: 'hunter2',
      UAEPASS_FACE_CLIENT_ID: 'face',
      UAEPASS_FACE_CLIENT_SECRET: 'hunter3',
    },
    ...{ RIPPLE_TENANT_ID: 'simulator', OPENCRVS_VERSION: '1' },
  };
  for (const name of ['openCrvs1', 'horus', 'openSpp', 'ripple']) {
    const [{ baseUrl, clientId, clientSecret }, prefix] = [
      simulator.services[name],
      name.toUpperCase().replace('1', ''),
    ];
    Object.assign(env, {
      [`${prefix}_URL`]: baseUrl,
      [`${prefix}_CLIENT_ID`]: clientId,
      [`${prefix}_CLIENT_SECRET`]: clientSecret,
    });
  }
  prepare?.(simulator);
  const result = await runCli(['doctor'], { env: { ...env, ...change } });
  expect(result.stdout + result.stderr).not.toMatch(/hunter|portal\+secret/);
  return { ...result, simulator, failures: result.stdout.match(/(?<=^FAIL {2}).*/gm) ?? [] };
}

it('passes sound settings, prints the redirect URI, and spends one token on each service', async () => {
  const { code, stdout, simulator } = await doctor();
  expect([code, stdout]).toEqual([
    0,
    expect.stringContaining(`Redirect URI to register: ${redirectUris[0]}\n`),
  ]);
  const routes = ['/opencrvs-1/token', '/auth/server', '/spp/oauth/token', '/ripple/oauth/token'];
  expect(routes.map((route) => simulator.sent(route).length)).toEqual([1, 1, 1, 1]);
});

it.each([
  ['an unknown client', { UAEPASS_CLIENT_ID: 'wob' }, /unknown client.*UAEPASS_CLIENT_ID/],
  ['an unknown face client', { UAEPASS_FACE_CLIENT_ID: 'fcae' }, /unknown client.*UAEPASS_FACE_CLIENT_ID/],
  [
    'an unregistered callback',
    { BASE_URL: 'https://portal.example' },
    /Register exactly https:\/\/portal.example\/auth\/callback/,
  ],
  ['a wrong secret', { UAEPASS_CLIENT_SECRET: 'hunter9' }, /secret of web is wrong.*UAEPASS_CLIENT_SECRET/],
  [
    'a wrong face secret',
    { UAEPASS_FACE_CLIENT_SECRET: 'hunter9' },
    /secret of face is wrong.*UAEPASS_FACE_CLIENT_SECRET/,
  ],
  ['a scope that is refused', { UAEPASS_SCOPE: 'email' }, /invalid_scope.*UAEPASS_SCOPE/],
  [
    "a service's wrong secret",
    { OPENCRVS_CLIENT_SECRET: 'hunter9' },
    /invalid_client.*OPENCRVS_CLIENT_SECRET/,
  ],
  ['the wrong OpenCRVS version', { OPENCRVS_VERSION: '2' }, /OPENCRVS_VERSION/],
  ['the wrong Ripple tenant', { RIPPLE_TENANT_ID: 'other' }, /403 access_denied.*RIPPLE_TENANT_ID/],
])('finds %s, and nothing else', async (_title, change, finding) => {
  const { code, failures } = await doctor(change);
  expect(code).toBe(1);
  for (const failure of failures) expect(failure).toMatch(finding);
});

it.each([
  [
    'a token style that is refused',
    '/idshub/token',
    json(400, { error: 'Invalid request' }),
    /UAEPASS_TOKEN_REQUEST/,
  ],
  [
    'a token route that takes any code',
    '/idshub/token',
    json(200, { access_token: 't' }),
    /not UAE PASS.*UAEPASS_URL/,
  ],
  ['a firewall', '/idshub/authorize', json(403, {}), /answered 403.*firewall/],
  ['a reset', '/idshub/authorize', (req) => req.socket.destroy(), /cannot be reached.*HTTPS_PROXY/],
  [
    'a redirect loop',
    '/idshub/authorize',
    json(302, {}, { location: '/idshub/authorize' }),
    /more than 5 times/,
  ],
  [
    'a missing OpenSPP scope',
    '/spp/oauth/token',
    json(200, { access_token: 't', scope: 'group:all' }),
    /individual:read/,
  ],
  [
    'a spent OpenSPP allowance',
    '/spp/oauth/token',
    json(429, {}, { 'retry-after': '3600' }),
    /429.*retryAt is 20/,
  ],
])('finds %s', async (_title, path, reply, finding) => {
  const { code, failures } = await doctor({}, (simulator) => simulator.answer(path, reply));
  expect([code, failures[0]]).toEqual([1, expect.stringMatching(finding)]);
});

it('follows no hop to a host that is not UAE PASS', async () => {
  const elsewhere = await testSimulator();
  const { stdout } = await doctor({}, (simulator) =>
    simulator.answer('/idshub/authorize', json(302, {}, { location: elsewhere.url })),
  );
  expect([elsewhere.sent(''), stdout]).toEqual([[], expect.stringMatching(/^warn.*not followed/m)]);
});

it('finds that Redis is down', async () => {
  const { failures } = await doctor({
    REDIS_URL: `redis://:hunter4@127.0.0.1:${await freePort()}`,
    SESSION_SECRET: SECRET,
  });
  expect(failures).toEqual([expect.stringMatching(/ECONNREFUSED.*REDIS_URL/)]);
});

it.each([
  [{ TRUST_PROXY: '' }, /^warn.*TRUST_PROXY is off/m],
  [{ TRUST_PROXY: 'true' }, /^warn.*believes any address/m],
  [{ UAEPASS_MINLEVEL: 'SOP3' }, /^warn.*UAEPASS_MINLEVEL is not a known/m],
  [{}, /^warn.*test data only/m],
])('warns of %j', async (change, warning) => {
  expect((await doctor(change)).stdout).toMatch(warning);
});

it('exits with 2 on wrong settings, before any call', async () => {
  const { code, stderr, simulator } = await doctor({ UAEPASS_MIN_LEVEL: 'SOP7' });
  expect([code, stderr, simulator.sent('')]).toEqual([
    2,
    expect.stringContaining('UAEPASS_MIN_LEVEL must be one of'),
    [],
  ]);
});

it('says that it checked no registration when it has only the built-in simulator', async () => {
  expect(await runCli(['doctor'])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('No registration at UAE PASS'),
  });
});
