import { describe, expect, it } from 'vitest';
import { uaePassClient, UaePassError } from '../../src/index.js';
import { PEOPLE, testSimulator } from '../support/simulator.js';

const GENERAL = 'urn:uae:digitalid:profile:general';
const VERIFIER = 'v'.repeat(43);
const staging = (options) =>
  uaePassClient({ environment: 'staging', redirectUri: 'ae.example.app://callback', ...options });
const queryOf = (url) => new URL(url).searchParams;

/** A back end's client, and a mobile app that hands it what UAE PASS sent back. */
async function backEnd(options) {
  const simulator = await testSimulator();
  const client = staging({ ...simulator.options, ...options });
  async function grantFor(person) {
    const { url, codeVerifier } = await client.authorize();
    return { code: queryOf(simulator.authorize(url, { person })).get('code'), codeVerifier };
  }
  return { simulator, client, grantFor };
}

async function codeOf(promise) {
  const error = await promise.then(
    () => undefined,
    (thrown) => thrown,
  );
  if (error) expect(error).toBeInstanceOf(UaePassError);
  return error?.code;
}

describe('client.signIn()', () => {
  it('gives the person and the token for a code, once', async () => {
    const { client, grantFor } = await backEnd();
    const grant = await grantFor('resident');
    expect(await client.signIn(grant)).toEqual({
      user: expect.objectContaining({ uuid: PEOPLE.resident.uuid }),
      claims: expect.objectContaining({ uuid: PEOPLE.resident.uuid }),
      accessToken: expect.any(String),
      expiresAt: expect.any(Date),
    });
    expect(await codeOf(client.signIn(grant))).toBe('code_rejected');
  });

  it("refuses a code with another attempt's verifier", async () => {
    const { client, grantFor } = await backEnd();
    const grant = { ...(await grantFor('resident')), codeVerifier: VERIFIER };
    expect(await codeOf(client.signIn(grant))).toBe('code_rejected');
  });

  it('needs no verifier with pkce: false, and sends none', async () => {
    const { client, grantFor, simulator } = await backEnd({ pkce: false });
    await client.signIn({ code: (await grantFor('resident')).code });
    await client.signIn(await grantFor('resident'));
    const verifiers = simulator.sent('/token').map(({ url }) => url.includes('code_verifier'));
    expect(verifiers).toEqual([false, false]);
  });
});

describe('entry rules', () => {
  it.each([
    [{}, 'unverified', undefined],
    [{ minLevel: 'SOP2' }, 'unverified', 'level_too_low'],
    [{ minLevel: 'SOP2' }, 'visitor', undefined],
    [{ visitors: false }, 'visitor', 'visitors_not_allowed'],
    [{ visitors: false }, { userType: 'SOP1', profileType: '1' }, undefined],
    [{ visitors: false, scope: GENERAL }, { userType: 'SOP1', profileType: '2' }, 'level_too_low'],
    [{ nationalsOnly: true }, 'resident', 'nationals_only'],
    [{ nationalsOnly: true }, 'national', undefined],
  ])('%j answer %j with %s, in signIn() and userInfo() alike', async (rules, person, code) => {
    const { client, grantFor, simulator } = await backEnd(rules);
    const token = simulator.issueToken(person, { scope: rules.scope });
    expect({
      signIn: await codeOf(client.signIn(await grantFor(person))),
      userInfo: await codeOf(client.userInfo(token)),
    }).toEqual({ signIn: code, userInfo: code });
  });

  it.each([
    [{}, ['']],
    [{ minLevel: undefined }, ['']],
    [{ visitors: true }, ['', ':profileType', ':unifiedId']],
    [{ minLevel: 'SOP2' }, ['', ':profileType', ':unifiedId']],
    [{ visitors: false }, ['', ':profileType']],
    [{ visitors: false, minLevel: 'SOP2' }, ['']],
    [{ nationalsOnly: true }, ['']],
    [{ visitors: true, scope: GENERAL }, ['']],
  ])('%j ask for the scopes %j', async (rules, endings) => {
    const { url } = await staging(rules).authorize();
    expect(queryOf(url).get('scope').split(' ')).toEqual(endings.map((ending) => GENERAL + ending));
  });

  it('are checked with the other settings', () => {
    expect(() => staging({ minLevel: 'sop2', visitors: 'no' })).toThrow(/minLevel[^]*visitors/);
  });
});

describe("an app's own scheme", () => {
  it.each(['MyApp://Callback', 'ae.example.app:/oauth/../done', 'myapp://', 'myapp://callback/'])(
    'is sent as spelt on both legs: %s',
    async (redirectUri) => {
      const { client, grantFor, simulator } = await backEnd({ redirectUri });
      await client.signIn(await grantFor('resident'));
      const attempt = await client.authorize();
      await client.exchange(queryOf(simulator.authorize(attempt.url)), attempt);
      const urls = [attempt.url, ...simulator.sent('/token').map(({ url }) => simulator.url + url)];
      expect(urls.map((url) => queryOf(url).get('redirect_uri'))).toEqual(Array(3).fill(redirectUri));
    },
  );

  it('leaves a web URL in its normal form', async () => {
    const { url } = await staging({ redirectUri: 'HTTPS://Portal.example:443' }).authorize();
    expect(queryOf(url).get('redirect_uri')).toBe('https://portal.example/');
  });

  it.each([
    undefined,
    '/callback',
    'localhost:3000/callback',
    'JavaScript://%0Aalert(1)',
    'file:///callback',
    'myapp://callback?next=1',
    'myapp://callback#done',
    'myapp://user:password@callback',
    'myapp://call back',
    'my_app://callback',
    'https://portal.example/callback?next=1',
  ])('is not %j', (redirectUri) => {
    expect(() => staging({ redirectUri })).toThrow(/redirectUri (must|is required)/);
  });
});

it("takes the middleware's own options from the simulator only", () => {
  expect(() => staging({ faceClientId: 'face' })).toThrow('faceClientId is not a known setting');
});

describe('bad input', () => {
  const callback = new URLSearchParams('code=c&state=s');
  const checks = { state: 's', codeVerifier: VERIFIER };

  it.each([
    ['signIn', [], 'invalid_callback'],
    ['signIn', [null], 'invalid_callback'],
    ['signIn', ['the-code'], 'invalid_callback'],
    ['signIn', [{ code: 'c' }], 'invalid_callback'],
    ['signIn', [{ code: 'c', codeVerifier: 'short' }], 'invalid_callback'],
    ['signIn', [{ code: 'c', codeVerifier: [VERIFIER] }], 'invalid_callback'],
    ...['', ['c'], 7, 'a\r\nb', 'c'.repeat(2049)].map((code) => [
      'signIn',
      [{ code, codeVerifier: VERIFIER }],
      'invalid_callback',
    ]),
    ['exchange', [callback, undefined], 'attempt_expired'],
    ['exchange', [callback, null], 'attempt_expired'],
    ['exchange', [new URLSearchParams('code=c'), {}], 'attempt_expired'],
    ['exchange', [new URLSearchParams('code=c&state='), { state: '' }], 'attempt_expired'],
    ['exchange', [{ code: 'c', state: 's' }, checks], 'invalid_callback'],
    ['exchange', [undefined, checks], 'invalid_callback'],
    ['userInfo', [], 'invalid_token'],
    ['userInfo', [{}], 'invalid_token'],
    ['introspect', [], 'invalid_token'],
    ['authorize', [null], 'invalid_settings'],
    ['authorize', [{ codeVerifier: 7 }], 'invalid_settings'],
    ['logoutUrl', [], 'invalid_settings'],
    ['logoutUrl', ['https://portal.example/\ud800'], 'invalid_settings'],
  ])('%#: to %s() is a UaePassError, and makes no call', async (method, args, expected) => {
    const calls = [];
    const client = staging({ fetch: async (url) => void calls.push(url) });
    const code = await codeOf((async () => client[method](...args))());
    expect({ code, calls }).toEqual({ code: expected, calls: [] });
  });
});
