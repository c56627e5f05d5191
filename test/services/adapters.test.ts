import Provider from 'oidc-provider';
import { describe, expect, it, onTestFinished } from 'vitest';
import { clientCredentials, horus, openCrvs, openSpp, ripple } from '../../src/services/index.js';
import { MINUTE } from '../support/clock.js';
import { describeWith } from '../support/programs.js';
import { listen } from '../support/servers.js';
import { CLIENT, jwt, startService } from '../support/services.js';
import { json, testSimulator } from '../support/simulator.js';
import { testRedis } from '../support/test-redis.js';

const [FORM, JSON_TYPE] = ['application/x-www-form-urlencoded', 'application/json'];
const PAIR = 'client_id=my_id&client_secret=hush_-%2B%2541%3Aword';
const GRANT = 'grant_type=client_credentials';
const JSON_PAIR = '"client_id":"my_id","client_secret":"hush_-+%41:word"';

it.each([
  ['OpenCRVS 1.x', {}, [`/base/token?${PAIR}&${GRANT}`, undefined, '']],
  ['OpenCRVS 2.x', {}, ['/base/token', FORM, `${PAIR}&${GRANT}`]],
  [
    'Horus',
    {},
    [
      '/base/v1/nonspec/oauth2/auth/server',
      JSON_TYPE,
      '{"grantType":"client_credentials","clientId":"my_id","clientSecret":"hush_-+%41:word"}',
    ],
  ],
  ['OpenSPP', {}, ['/base/oauth/token', JSON_TYPE, `{"grant_type":"client_credentials",${JSON_PAIR}}`]],
  ['OpenSPP', { authentication: 'form' }, ['/base/oauth/token', FORM, `${GRANT}&${PAIR}`]],
  ['OpenSPP', { authentication: 'basic' }, ['/base/oauth/token', FORM, GRANT, 'my_id:hush_-+%41:word']],
  [
    'Ripple',
    {},
    [
      '/base/oauth/token',
      JSON_TYPE,
      `{${JSON_PAIR},"grant_type":"client_credentials","audience":"urn:ripplexcurrent-test:tenant"}`,
    ],
  ],
  ['RFC 6749', { scope: 'a b' }, ['/base/token', FORM, `${GRANT}&scope=a+b`, 'my_id:hush_-%2B%2541%3Aword']],
  [
    'RFC 6749',
    { authentication: 'form', parameters: { audience: 'x' } },
    ['/base/token', FORM, `audience=x&${GRANT}&${PAIR}`],
  ],
])('sends %s, with %j, these bytes', async (title, options, [url, type, body, basic]) => {
  const { service, mock } = await startService(title, options);
  await service.token();
  const [{ headers, ...request }] = mock.tokenRequests;
  expect(request).toEqual({ method: 'POST', url, body });
  expect([headers['content-type'], headers.authorization]).toEqual([type, basic && `Basic ${btoa(basic)}`]);
});

it.each([
  ...['crvs.example', 'gateway.crvs.example/v2', 'register.crvs.example', 'events.crvs.example'].map(
    (host) => [
      openCrvs,
      { baseUrl: `https://${host}`, version: 2 },
      'https://gateway.crvs.example/auth/token',
    ],
  ),
  [openCrvs, { baseUrl: 'https://events.example', version: 2 }, 'https://gateway.events.example/auth/token'],
  [openCrvs, { baseUrl: 'https://gateway.example', version: 2 }, 'https://gateway.example/auth/token'],
  [
    openCrvs,
    { baseUrl: 'https://gateway.crvs.example', version: 1 },
    `https://auth.crvs.example/token?${PAIR}&${GRANT}`,
  ],
  [ripple, { environment: 'test', tenantId: 't' }, 'https://auth-test.rnc.ripplenet.com/oauth/token'],
  [ripple, { environment: 'uat', tenantId: 't' }, 'https://auth-uat.rnc.ripplenet.com/oauth/token'],
  [ripple, { audience: 'urn:ripplexcurrent-prod:t' }, 'https://auth.rnc.ripplenet.com/oauth/token'],
  [
    ripple,
    { audience: 'a', tokenUrl: 'https://api.ripple.com/v2/oauth/token' },
    'https://api.ripple.com/v2/oauth/token',
  ],
])('would ask the right host (%#)', async (make, options, expected) => {
  const fetch = async (url) => Response.json({ access_token: url });
  expect(await make({ baseUrl: 'https://api.example', ...CLIENT, fetch, ...options }).token()).toBe(expected);
});

it.each([
  [openCrvs, { baseUrl: 'http://crvs.example', clientId: '' }, ['baseUrl', 'clientId', 'version']],
  [ripple, {}, ['tenantId', 'environment']],
  [ripple, { audience: 'a' }, ['environment']],
  [horus, { redisUrl: 'redis://127.0.0.1:1', tokenURL: 'x' }, ['tokenURL', 'secret']],
])('lists every wrong setting (%#)', (make, options, settings) => {
  const problems = settings.map((setting) => ({ setting, message: expect.any(String) }));
  expect(() => make({ baseUrl: 'https://api.example', ...CLIENT, ...options })).toThrow(
    expect.objectContaining({ code: 'invalid_settings', problems }),
  );
});

const horusReply = (expiresIn, code = 200000) => ({ code, content: { accessToken: 't', expiresIn } });

it.each([
  ['OpenCRVS 2.x', { access_token: jwt('t', 1200, { scope: ['a', 'b'] }) }, 20, ['a', 'b']],
  [
    'OpenSPP',
    { access_token: 't', expires_in: 86_400, scope: 'individual:read group:all' },
    1440,
    ['individual:read', 'group:all'],
  ],
  ['Ripple', { access_token: 'x'.repeat(9000), expires_in: '3600' }, 60, undefined],
  ['RFC 6749', { access_token: 't', expires_in: null, scope: null }, 5, undefined],
  ['Horus', horusReply('3600s', 200999), 60, undefined],
  ['Horus', horusReply('24h'), 1440, undefined],
  ['Horus', horusReply('2 weeks'), 5, undefined],
])('reads the lifetime and scopes from %s (%#)', async (title, reply, minutes, scopes) => {
  const { service, mock } = await startService(title);
  mock.onToken = json(200, reply);
  const info = await service.tokenInfo();
  expect([Math.round((info.expiresAt - Date.now()) / MINUTE), info.scopes]).toEqual([minutes, scopes]);
});

it.each([
  [
    'OpenCRVS 1.x',
    json(401, { error: 'invalid_client' }),
    { code: 'credentials_rejected', serviceCode: 'invalid_client' },
  ],
  ['RFC 6749', json(400, { error: 'invalid_client' }), { code: 'credentials_rejected', status: 400 }],
  [
    'Ripple',
    json(403, { error: 'access_denied' }, { 'x-request-id': 'r1' }),
    { code: 'credentials_rejected', serviceCode: 'access_denied', requestId: 'r1' },
  ],
  ['RFC 6749', json(400, { error: 'unauthorized_client' }), { code: 'credentials_rejected' }],
  ['Ripple', (_req, res) => res.writeHead(403).end('<h1>Blocked</h1>'), { code: 'request_rejected' }],
  ['Horus', json(200, horusReply('1s', 401122)), { code: 'credentials_rejected', serviceCode: '401122' }],
  [
    'Horus',
    json(400, { code: 400 }, { 'x-horus-request-id': 'h1' }),
    { code: 'request_rejected', serviceCode: '400', requestId: 'h1' },
  ],
  [
    'OpenSPP',
    json(422, { detail: [{ type: 'missing', input: CLIENT }] }),
    { code: 'request_rejected', serviceCode: 'missing' },
  ],
])("gives %s's own code and request id (%#)", async (title, reply, expected) => {
  const { service, mock } = await startService(title);
  mock.onToken = reply;
  await expect(service.token()).rejects.toMatchObject(expected);
});

it.each([
  ['onToken', 429, 'rate_limited'],
  ['onToken', 503, 'unavailable'],
  ['onCall', 429, 'rate_limited'],
])('keeps the status and Retry-After of a reply of 100 kB (%s, %i)', async (route, status, code) => {
  for (const finish of ['end', 'destroy']) {
    const { service, mock } = await startService('RFC 6749');
    mock[route] = (_req, res) =>
      res.writeHead(status, { 'retry-after': 600 }).write('x'.repeat(100_000), () => res[finish]());
    const error = await service.fetch('/a', { method: 'POST' }).catch((thrown) => thrown);
    const minutes = Math.round((error.retryAt - Date.now()) / MINUTE);
    expect({ code: error.code, status: error.status, minutes }).toEqual({ code, status, minutes: 10 });
  }
});

it('sends Horus a new request id each time, and puts it on an error that has no reply', async () => {
  const { service, mock } = await startService('Horus');
  mock.onCall = (req) => req.socket.destroy();
  const { requestId } = await service.fetch('/a').catch((error) => error);
  const ids = [...mock.tokenRequests, ...mock.calls].map(({ headers }) => headers['x-usil-request-id']);
  expect([new Set(ids).size, ids[1], ids[0].length]).toEqual([2, requestId, 36]);
});

it("leaves OpenCRVS 1.x's large replies and other GraphQL errors to the caller", async () => {
  const { service, mock } = await startService('OpenCRVS 1.x');
  for (const reply of [{ data: 'x'.repeat(300_000) }, { errors: [{ extensions: { code: 'FORBIDDEN' } }] }]) {
    mock.onCall = json(200, reply);
    expect(await (await service.fetch('/graphql')).json()).toEqual(reply);
  }
  expect(mock.issued).toBe(1);
});

const unauthenticated = (...path) => ({ path, extensions: { code: 'UNAUTHENTICATED' } });

it.each([
  [1, { data: { create: { id: 1, by: null } }, errors: [unauthenticated('create', 'by')] }],
  [1, { data: null, errors: [unauthenticated('create', 'by')] }],
  [1, { data: { first: 1, second: null }, errors: [unauthenticated('second')] }],
  [1, { data: null, errors: [{ path: ['first'] }, unauthenticated('second')] }],
  [1, { data: null, errors: [] }],
  [2, { data: { create: null }, errors: [unauthenticated('create')] }],
])('sends OpenCRVS 1.x a mutation %i times when it answers %j', async (times, reply) => {
  const { service, mock } = await startService('OpenCRVS 1.x');
  mock.onCall = json(200, reply);
  const response = await service.fetch('/graphql', { method: 'POST', body: '{}' });
  expect([await response.json(), mock.calls.length]).toEqual([reply, times]);
});

describeWith('redis-server', 'a shared OpenCRVS 2.x token', () => {
  it('opens if it was stored under the auth. host', async () => {
    const { url: redisUrl } = await testRedis();
    const options = { baseUrl: 'https://gateway.crvs.example', version: 2, ...CLIENT, redisUrl, secret: 's' };
    const fetch = async () => Response.json({ access_token: 'stored' });
    const writer = openCrvs({ ...options, tokenUrl: 'https://auth.crvs.example/token', fetch });
    const reader = openCrvs({ ...options, fetch: () => expect.unreachable() });
    onTestFinished(() => [writer, reader].forEach((service) => service.close()));
    expect([await writer.token(), await reader.token()]).toEqual(['stored', 'stored']);
  });
});

describe('against servers that share no code with the client', () => {
  it.each([
    ['openCrvs1', openCrvs, '/graphql', 'POST'],
    ['openCrvs2', openCrvs, '/ping', 'GET'],
    ['horus', horus, '/ping', 'GET'],
    ['openSpp', openSpp, '/Individual', 'GET'],
    ['ripple', ripple, '/ping', 'GET'],
  ])("calls the simulator's %s, and goes on after its token is revoked", async (name, make, path, method) => {
    const simulator = await testSimulator();
    const service = make(simulator.services[name]);
    const first = await service.token();
    simulator.revokeTokens();
    const response = await service.fetch(path, { method });
    expect([response.status, (await response.json()).errors, (await service.token()) === first]).toEqual([
      200,
      undefined,
      false,
    ]);
  });

  it.each([
    ['basic', 'client_secret_basic'],
    ['form', 'client_secret_post'],
  ])('gets a token from oidc-provider by %s', async (authentication, method) => {
    const { server, url } = await listen();
    const client = {
      client_id: CLIENT.clientId,
      client_secret: CLIENT.clientSecret,
      token_endpoint_auth_method: method,
    };
    const provider = new Provider(url, {
      clients: [{ ...client, grant_types: ['client_credentials'], redirect_uris: [], response_types: [] }],
      features: { clientCredentials: { enabled: true } },
      scopes: ['read'],
    });
    server.on('request', provider.callback());
    const options = { baseUrl: url, ...CLIENT, authentication, scope: 'read' };
    const service = clientCredentials(options);
    expect(await provider.ClientCredentials.find(await service.token())).toMatchObject({ clientId: 'my_id' });
    expect((await service.tokenInfo()).scopes).toEqual(['read']);
    await expect(clientCredentials({ ...options, clientSecret: 'wrong' }).token()).rejects.toMatchObject({
      code: 'credentials_rejected',
    });
  });
});
