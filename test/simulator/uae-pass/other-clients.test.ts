import * as oidc from 'openid-client';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { startSimulator } from '../../../src/simulator/index.js';
import { GENERAL } from '../../support/answers.js';
import { PEOPLE, testSimulator } from '../../support/simulator.js';

const CALLBACK = 'https://app.example/cb';
const APP_URIS = ['MyApp://Sign-In', 'com.example.app:/oauth', 'myapp://cb/a/../b?from=a%20b', 'myapp://'];
const BASIC = { authorization: `Basic ${btoa('app:secret')}` };
const IN_FORM = { client_id: 'app', client_secret: 'secret' };

let simulator;
beforeAll(async () => {
  const redirectUris = [CALLBACK, ...APP_URIS];
  simulator = await startSimulator({ clients: [{ id: 'app', secret: 'secret', redirectUris }] });
});
afterAll(() => simulator.close());

function authorizeUrl(change) {
  const usual = { response_type: 'code', client_id: 'app', redirect_uri: CALLBACK, scope: GENERAL };
  return `${simulator.url}/oauth2/authorize?${new URLSearchParams({ ...usual, state: 's', ...change })}`;
}

function grant(redirect_uri = CALLBACK) {
  const code = new URL(simulator.authorize(authorizeUrl({ redirect_uri }))).searchParams.get('code');
  return { grant_type: 'authorization_code', redirect_uri, code };
}

async function post(path, { query, form, headers, body = form && new URLSearchParams(form) }) {
  const url = `${simulator.url}/idshub/${path}?${new URLSearchParams(query)}`;
  const response = await fetch(url, { method: 'POST', headers, body });
  return { status: response.status, ...(await response.json()) };
}

describe('a token request from another client', () => {
  it.each([
    ['credentials in the form', (fields) => ({ form: { ...fields, ...IN_FORM } })],
    [
      'Basic, and client_id in the form',
      (fields) => ({ form: { ...fields, client_id: 'app' }, headers: BASIC }),
    ],
    ['a query and no Content-Type', (query) => ({ query, headers: BASIC })],
    ['a query and an empty form', (query) => ({ query, form: {}, headers: BASIC })],
    ['a query and an empty multipart body', (query) => ({ query, body: new FormData(), headers: BASIC })],
    ['a query, and credentials in the form', (query) => ({ query, form: IN_FORM })],
  ])('gets a token with %s', async (_name, request) => {
    expect(await post('token', request(grant()))).toMatchObject({ status: 200, token_type: 'Bearer' });
  });

  it.each([
    ['a wrong secret in the form', { ...IN_FORM, client_secret: 'wrong' }, {}, 401, 'invalid_client'],
    ['no secret', { client_id: 'app' }, {}, 401, 'invalid_client'],
    ['an unknown client in the form', { ...IN_FORM, client_id: 'other' }, {}, 400, 'invalid_client'],
    ['no credentials', {}, {}, 400, 'Invalid_basic_header_authentication'],
    ['a wrong Basic secret', IN_FORM, { authorization: `Basic ${btoa('app:wrong')}` }, 401, 'invalid_client'],
  ])('is refused with %s', async (_name, credentials, headers, status, error) => {
    const form = { ...grant(), ...credentials };
    expect(await post('token', { form, headers })).toMatchObject({ status, error });
  });

  it('gets an ID token whose claims openid-client accepts', async () => {
    const { url } = simulator;
    const server = { issuer: `${url}/oauth2/token`, token_endpoint: `${url}/idshub/token` };
    const configuration = new oidc.Configuration(server, 'app', 'secret');
    oidc.allowInsecureRequests(configuration);
    const callback = simulator.authorize(authorizeUrl({ scope: `openid ${GENERAL}`, nonce: 'once' }));
    const checks = { expectedState: 's', expectedNonce: 'once' };
    const claims = (await oidc.authorizationCodeGrant(configuration, new URL(callback), checks)).claims();
    expect(claims).toEqual({
      iss: server.issuer,
      aud: 'app',
      sub: PEOPLE.national.sub,
      nonce: 'once',
      iat: expect.closeTo(Date.now() / 1000, -2),
      exp: claims.iat + 3600,
    });
  });
});

it('introspects a token that is in the query', async () => {
  const query = { token: simulator.issueToken('national') };
  expect(await post('introspect', { query, headers: BASIC })).toMatchObject({
    active: true,
    token_type: 'Bearer',
    iss: `${simulator.url}/oauth2/token`,
  });
});

describe("a redirect URI with an app's own scheme", () => {
  it.each(APP_URIS)('sends the browser to %s exactly as spelt, and redeems its code', async (uri) => {
    const { headers } = await fetch(authorizeUrl({ redirect_uri: uri }), {
      method: 'POST',
      body: new URLSearchParams({ person: 'national' }),
      redirect: 'manual',
    });
    expect(headers.get('location').replace(/[?&]code=[\w-]+&state=s$/, '')).toBe(uri);
    expect(await post('token', { form: grant(uri), headers: BASIC })).toMatchObject({ status: 200 });
  });

  it('refuses another spelling, at authorize and at the token endpoint', async () => {
    const respelt = { redirect_uri: 'myapp://Sign-In' };
    expect(() => simulator.authorize(authorizeUrl(respelt))).toThrow('callback.not.match');
    const form = { ...grant('MyApp://Sign-In'), ...respelt };
    expect(await post('token', { form, headers: BASIC })).toMatchObject({ error: 'invalid_grant' });
  });
});

describe('host', () => {
  it.each([
    ['127.0.0.1', []],
    ['0.0.0.0', [[expect.stringContaining('lets anyone sign in as anyone')]]],
  ])('listens on %s, and warns unless that is loopback', async (host, warnings) => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    const { server, url } = await testSimulator({ host });
    const { address, port } = server.address();
    expect({ address, url, warnings: warn.mock.calls }).toEqual({
      address: host,
      url: `http://127.0.0.1:${port}`,
      warnings,
    });
  });

  it.each(['', 'localhost:4000', 'http://localhost'])('refuses %j', async (host) => {
    await expect(startSimulator({ host })).rejects.toThrow(/port[^]*host/);
  });
});
