import { createHash } from 'node:crypto';
import { inspect } from 'node:util';
import { describe, expect, it } from 'vitest';
import { uaePassClient } from '../../src/index.js';
import { bodyOf, listen } from '../support/servers.js';
import { json } from '../support/simulator.js';

const redirectUri = 'https://portal.example/auth/callback';
const clientSecret = 'a_b-c+d%e:f';
const checks = { state: 'the-state', codeVerifier: 'v'.repeat(43) };
const TOKEN = { access_token: 'the-token', token_type: 'Bearer', expires_in: 3600 };
const FIELDS = `redirect_uri=https%3A%2F%2Fportal.example%2Fauth%2Fcallback&code=the-code&code_verifier=${checks.codeVerifier}&grant_type=authorization_code`;

/** A client of a server that records each request and answers with `reply`. */
async function against(reply, options) {
  const requests = [];
  const { url } = await listen(async (req, res) => {
    requests.push({ method: req.method, url: req.url, headers: req.headers, body: await bodyOf(req) });
    reply(req, res);
  });
  const client = uaePassClient({
    environment: 'simulator',
    providerUrl: url,
    clientId: 'my_id',
    clientSecret,
    redirectUri,
    ...options,
  });
  const exchange = (query = 'code=the-code&state=the-state') =>
    client.exchange(new URLSearchParams(query), checks);
  return { client, exchange, requests };
}

describe('the URLs', () => {
  it('sends staging the trial client, a state and an S256 challenge', async () => {
    const client = uaePassClient({ environment: 'staging', redirectUri });
    const { url, state, codeVerifier } = await client.authorize({ language: 'ar' });
    expect(url).toMatch(/^https:\/\/stg-id\.uaepass\.ae\/idshub\/authorize\?/);
    expect(Object.fromEntries(new URL(url).searchParams)).toEqual({
      response_type: 'code',
      client_id: 'sandbox_stage',
      redirect_uri: redirectUri,
      scope: 'urn:uae:digitalid:profile:general',
      acr_values: 'urn:safelayer:tws:policies:authentication:level:low',
      ui_locales: 'ar',
      state,
      code_challenge: createHash('sha256').update(codeVerifier).digest('base64url'),
      code_challenge_method: 'S256',
    });
  });

  it('makes a new state and verifier for each attempt', async () => {
    const client = uaePassClient({ environment: 'staging', redirectUri });
    const [a, b] = [await client.authorize(), await client.authorize()];
    const values = [a.state, b.state, a.codeVerifier, b.codeVerifier];
    expect(new Set(values).size).toBe(4);
    for (const value of values) expect(value).toMatch(/^[\w-]{43}$/);
  });

  it('uses the production host for every call', async () => {
    const urls = [];
    const fetch = async (url) => {
      urls.push(url.split('?')[0]);
      return Response.json({ ...TOKEN, uuid: 'u', userType: 'SOP1', active: false });
    };
    const client = uaePassClient({
      environment: 'production',
      clientId: 'id',
      clientSecret,
      redirectUri,
      fetch,
    });
    await client.exchange(new URLSearchParams('code=c&state=the-state'), checks);
    await client.userInfo('t');
    await client.introspect('t');
    expect(urls).toEqual(
      ['token', 'userinfo', 'introspect'].map((path) => `https://id.uaepass.ae/idshub/${path}`),
    );
    expect(client.logoutUrl('https://portal.example/?a=1')).toBe(
      'https://id.uaepass.ae/idshub/logout?redirect_uri=https%3A%2F%2Fportal.example%2F%3Fa%3D1',
    );
  });

  it('leaves PKCE out of both legs when it is turned off', async () => {
    const { client, exchange, requests } = await against(json(200, TOKEN), { pkce: false });
    await exchange();
    expect((await client.authorize()).url + requests[0].url).not.toMatch(/code_challenge|code_verifier/);
  });
});

describe('the bytes of the token request', () => {
  async function sent(tokenRequest) {
    const { exchange, requests } = await against(json(200, TOKEN), { tokenRequest });
    await exchange();
    const [{ method, headers, ...rest }] = requests;
    expect([method, headers.authorization]).toEqual(['POST', `Basic ${btoa('my_id:a_b-c+d%e:f')}`]);
    return { type: headers['content-type'], ...rest };
  }

  it('is by default a multipart header with no boundary, a query and no body', async () => {
    expect(await sent()).toEqual({ type: 'multipart/form-data', url: `/idshub/token?${FIELDS}`, body: '' });
  });

  it('is a true multipart body in the multipart-body style', async () => {
    const { type, url, body } = await sent('multipart-body');
    const [, boundary] = /^multipart\/form-data; boundary=([\w-]+)$/.exec(type);
    const part = ([name, value]) =>
      `--${boundary}\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${value}\r\n`;
    expect([url, body]).toEqual([
      '/idshub/token',
      `${[...new URLSearchParams(FIELDS)].map(part).join('')}--${boundary}--\r\n`,
    ]);
  });

  it('is a urlencoded body in the form style', async () => {
    const type = 'application/x-www-form-urlencoded;charset=UTF-8';
    expect(await sent('form')).toEqual({ type, url: '/idshub/token', body: FIELDS });
  });

  it('sends userinfo the token in a header, never in the URL', async () => {
    const { client, requests } = await against(json(200, { uuid: 'u', userType: 'SOP1' }));
    await client.userInfo('the-token');
    expect(requests).toMatchObject([
      { url: '/idshub/userinfo', headers: { authorization: 'Bearer the-token' } },
    ]);
  });
});

describe('a kept-alive connection that closes as it is used', () => {
  const REPLY = { ...TOKEN, uuid: 'u', userType: 'SOP1', active: true };
  const calls = {
    userinfo: ({ client }) => client.userInfo('t'),
    introspect: ({ client }) => client.introspect('t'),
  };

  /** Leaves several idle connections, each of which will close at its next use. */
  async function withDeadConnections(options) {
    const used = new WeakSet();
    const target = await against((req, res) => {
      if (used.has(req.socket)) return req.socket.destroy();
      used.add(req.socket);
      json(200, REPLY)(req, res);
    }, options);
    await Promise.all([1, 2, 3].map(() => target.client.userInfo('t')));
    await new Promise(setImmediate);
    target.requests.length = 0;
    return target;
  }

  it.each(Object.keys(calls))('is replaced, and %s is sent again', async (name) => {
    const target = await withDeadConnections();
    expect([await calls[name](target), target.requests.length]).toEqual([expect.any(Object), 2]);
  });

  it('does not cause a code to be sent again', async () => {
    const { exchange, requests } = await withDeadConnections();
    await expect(exchange()).rejects.toMatchObject({ code: 'provider_unavailable' });
    expect(requests).toHaveLength(1);
  });

  it.each([{}, { fetch }])('is tried again once only, with %o', async (options) => {
    const { client, requests } = await against((req) => req.socket.resetAndDestroy(), options);
    await expect(client.userInfo('t')).rejects.toMatchObject({ code: 'provider_unavailable' });
    expect(requests).toHaveLength(2);
  });
});

it.each([{}, { fetch }])('names the package on every call, with %o', async (options) => {
  const reply = json(200, { ...TOKEN, uuid: 'u', userType: 'SOP1', active: true });
  const { client, exchange, requests } = await against(reply, options);
  await Promise.all([exchange(), client.userInfo('t'), client.introspect('t')]);
  expect(requests.map(({ headers }) => headers['user-agent'])).toEqual(Array(3).fill('express-uaepass'));
});

it.each(['', 'a\r\nb: c'])('sends userinfo no token such as %j', async (token) => {
  const { client, requests } = await against(json(200, {}));
  await expect(client.userInfo(token)).rejects.toMatchObject({ code: 'provider_bad_reply' });
  expect(requests).toEqual([]);
});

describe('loose replies', () => {
  it.each([
    [{ expires_in: '600' }, 600],
    [{ expires_in: null, scope: null, refresh_token: null }, 3600],
    [{ token_type: undefined, expires_in: undefined }, 3600],
    [{ token_type: 'bearer', scope: ['a'], extra: {} }, 3600],
    [{ id_token: 'not.a.jwt' }, 3600],
  ])('takes a token reply with %j, and keeps only the token', async (fields, seconds) => {
    const before = Date.now();
    const { expiresAt, ...rest } = await (await against(json(200, { ...TOKEN, ...fields }))).exchange();
    expect(rest).toEqual({ accessToken: 'the-token' });
    expect(expiresAt - seconds * 1000).toSatisfy((sentAt) => sentAt >= before && sentAt <= Date.now());
  });

  it('ignores callback parameters that it did not ask for', async () => {
    const { exchange } = await against(json(200, TOKEN));
    const query =
      'code=the-code&state=the-state&iss=https://other.example&session_state=1&id_token=x&response=y';
    expect((await exchange(query)).accessToken).toBe('the-token');
  });
});

describe('failures', () => {
  const leak = { error_description: 'the-code\nforged line' };
  it.each([
    ['nothing', () => {}, 'provider_timeout'],
    ['half a reply', (_req, res) => res.writeHead(200).write('{'), 'provider_timeout'],
    ['a reset', (req) => req.socket.resetAndDestroy(), 'provider_unavailable'],
    ['a 503', json(503, leak), 'provider_unavailable'],
    ['a redirect', json(307, {}, { location: '/elsewhere' }), 'provider_bad_reply'],
    ['HTML', (_req, res) => res.end('<p>the-code</p>'), 'provider_bad_reply'],
    ['a huge body', json(200, { ...TOKEN, more: 'x'.repeat(70_000) }), 'provider_bad_reply'],
    ['no access token', json(200, { ...TOKEN, access_token: null }), 'provider_bad_reply'],
    ['invalid_grant', json(400, { error: 'invalid_grant', ...leak }), 'code_rejected'],
    ['invalid_client', json(400, { error: 'invalid_client' }), 'client_rejected'],
    ['a bare 401', json(401, leak), 'client_rejected'],
    [
      'a malformed Basic header',
      json(400, { error: 'Invalid_basic_header_authentication' }),
      'client_rejected',
    ],
    ['Invalid request', json(400, { error: 'Invalid request' }), 'request_rejected'],
    ['an error that holds the code', json(400, { error: 'the-code' }), 'request_rejected'],
  ])(
    'answers %s with a code and a hint, sends the code once and leaks nothing',
    async (_title, reply, code) => {
      const { exchange, requests } = await against(reply, {
        timeoutMs: code === 'provider_timeout' ? 700 : 9000,
      });
      const error = await exchange().catch((thrown) => thrown);
      expect(error).toMatchObject({ name: 'UaePassError', code, hint: expect.stringMatching(/\w/) });
      expect(requests).toHaveLength(1);
      expect(inspect(error, { depth: 9, showHidden: true })).not.toMatch(/the-code|a_b-c|vvvv|forged/);
    },
  );

  it.each([
    'code=c',
    'code=c&state=other',
    'state=the-state',
    'code=a&code=b&state=the-state',
    'code=c&state=the-state&state=x',
  ])('refuses the callback ?%s before any call', async (query) => {
    const { exchange, requests } = await against(json(200, TOKEN));
    await expect(exchange(query)).rejects.toMatchObject({ code: 'invalid_callback' });
    expect(requests).toEqual([]);
  });

  it.each([
    'access_denied',
    'cancelledOnApp',
    'cancelledOnWeb',
    'cancelledOnMobile',
    'login_required',
    'invalid_request',
  ])('counts error=%s as cancelling', async (error) => {
    const { exchange } = await against(json(200, TOKEN));
    await expect(exchange(`error=${error}`)).rejects.toMatchObject({ code: 'cancelled' });
  });
});
