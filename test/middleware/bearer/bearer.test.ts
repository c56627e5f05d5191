import { once } from 'node:events';
import { get } from 'node:http';
import { expect, it, vi } from 'vitest';
import { requireBearer } from '../../../src/index.js';
import { startSite } from '../../support/apps.js';
import { travel } from '../../support/clock.js';
import { gate, json, PEOPLE } from '../../support/simulator.js';

const GENERAL = 'urn:uae:digitalid:profile:general';
const INVALID = 'Bearer realm="api", error="invalid_token"';

async function start(options) {
  const answer = (req, res) => res.json(req.uaePass.user);
  const routes = (app) =>
    app
      .get('/api', requireBearer({ clientIds: ['simulator_mobile'], scope: GENERAL }), answer)
      .get('/other-client', requireBearer({ clientIds: ['other'] }), answer)
      .get(
        '/other-scope',
        requireBearer({ clientIds: ['simulator_mobile'], scope: `${GENERAL} more` }),
        answer,
      );
  const site = await startSite({ routes, ...options });
  const call = (token, path = '/api') => site.visitor().get(path, { authorization: `Bearer ${token}` });
  return { ...site, call, checks: () => site.simulator.sent('/introspect').length };
}
const verdict = ({ status, headers }) => [status, headers['www-authenticate']];

it('gives the same user as a session does, and sets no cookie', async () => {
  const { call, simulator, signedIn } = await start();
  const { body, headers } = await call(simulator.issueToken('resident'));
  expect([body, headers['set-cookie']]).toEqual([
    (await (await signedIn('resident')).get('/private')).body,
    undefined,
  ]);
});

it('challenges a request with no token, even one with a session or a token in the query', async () => {
  const { signedIn, simulator } = await start();
  const response = await (await signedIn()).get(`/api?access_token=${simulator.issueToken()}`);
  expect(verdict(response)).toEqual([401, 'Bearer realm="api"']);
});

it.each([
  ['a made-up token', () => 'made-up'],
  ['a malformed token', () => 'two words'],
  ['an expired token', (simulator) => simulator.issueToken('national', { seconds: 0 })],
  ["another client's token", (simulator) => simulator.issueToken('national', { clientId: 'simulator_web' })],
  ['a token with no person behind it', (simulator) => simulator.issueToken(null)],
  ['a token whose profile has no uuid', (simulator) => simulator.issueToken({ uuid: undefined })],
])('answers %s with 401 and the challenge', async (_title, tokenFrom) => {
  const { call, simulator } = await start();
  expect(verdict(await call(tokenFrom(simulator)))).toEqual([401, INVALID]);
});

it("checks each route's client and scope, even for a cached token", async () => {
  const { call, simulator, checks } = await start();
  const token = simulator.issueToken();
  expect((await call(token)).status).toBe(200);
  expect(verdict(await call(token, '/other-client'))).toEqual([401, INVALID]);
  expect(verdict(await call(token, '/other-scope'))).toEqual([
    403,
    `Bearer realm="api", error="insufficient_scope", scope="${GENERAL} more"`,
  ]);
  expect(checks()).toBe(1);
});

it.each([
  ['/introspect', 'a 500', json(500, {})],
  ['/introspect', 'a refusal of our own client', json(401, { error: 'invalid_client' })],
  [
    '/introspect',
    'active as text',
    json(200, { active: 'false', client_id: 'simulator_mobile', scope: GENERAL }),
  ],
  ['/userinfo', 'a 502', json(502, {})],
])('answers 503 when %s gives %s, and does not cache it', async (path, _title, reply) => {
  const { call, simulator } = await start();
  const token = simulator.issueToken();
  simulator.answer(path, reply);
  expect((await call(token)).status).toBe(503);
  simulator.answer(path);
  expect((await call(token)).status).toBe(200);
});

it('shares one check between parallel requests', async () => {
  const { call, simulator, checks } = await start();
  const token = simulator.issueToken();
  const responses = await Promise.all(Array.from({ length: 40 }, () => call(token)));
  expect(new Set(responses.map(({ body }) => body.uuid))).toEqual(new Set([PEOPLE.national.uuid]));
  expect([checks(), simulator.sent('/userinfo').length]).toEqual([1, 1]);
});

it('sees a revoked token within 30 seconds', async () => {
  const { call, simulator } = await start();
  const token = simulator.issueToken();
  await call(token);
  simulator.revokeTokens();
  travel(30_000);
  expect((await call(token)).status).toBe(401);
});

it("never caches past the token's expiry", async () => {
  const { call, simulator, checks } = await start();
  const token = simulator.issueToken('national', { seconds: 10 });
  expect((await call(token)).status).toBe(200);
  travel(10_000);
  expect([(await call(token)).status, checks()]).toEqual([401, 2]);
});

it('asks onSignIn, and asks again at once after endSessions', async () => {
  let enabled = true;
  const { call, simulator, auth } = await start({ onSignIn: () => enabled });
  const token = simulator.issueToken();
  expect((await call(token)).status).toBe(200);
  enabled = false;
  await auth.endSessions(PEOPLE.national.uuid);
  expect((await call(token)).body.error).toBe('not_registered');
});

it('asks onSignIn about each request, so that one tenant never gets the verdict or data of another', async () => {
  const onSignIn = (_user, { req }) => req.query.tenant !== 'closed' && req.query.tenant;
  const guard = requireBearer({ clientIds: ['simulator_mobile'] });
  const routes = (app) => app.get('/api', guard, (req, res) => res.json(req.uaePass.data));
  const { call, simulator, events } = await start({ onSignIn, routes });
  const token = simulator.issueToken();
  const responses = await Promise.all(
    ['a', 'closed', 'b'].map((tenant) => call(token, `/api?tenant=${tenant}`)),
  );
  expect(responses.map(({ body }) => body.error ?? body)).toEqual(['a', 'not_registered', 'b']);
  expect([
    simulator.sent('/userinfo').length,
    events.filter(({ type }) => type === 'sign_in').length,
  ]).toEqual([1, 1]);
});

it.each(['in turn', 'at once'])(
  'asks UAE PASS about only as many dead tokens, sent %s, as the rate limit',
  async (how) => {
    const { call, simulator, checks } = await start({ rateLimit: 5 });
    const live = Array.from({ length: 20 }, () => simulator.issueToken());
    expect((await Promise.all(live.map((token) => call(token)))).filter(({ ok }) => ok)).toHaveLength(20);
    const calls = [];
    for (let n = 0; n < 20; n++) calls.push(how === 'in turn' ? await call(`dead${n}`) : call(`dead${n}`));
    const statuses = (await Promise.all(calls)).map(({ status }) => status).sort();
    expect([checks() - 20, statuses]).toEqual([5, [...Array(5).fill(401), ...Array(15).fill(429)]]);
    expect((await call(live[0])).status).toBe(200);
    travel(60_000);
    expect((await call(simulator.issueToken())).status).toBe(200);
  },
);

it.each([
  ['not active', { active: false }],
  ['expired', { active: true, exp: 1 }],
  ['not valid yet', { active: true, nbf: 9e9 }],
])('refuses a token that introspection calls %s, though userinfo would take it', async (_title, facts) => {
  const { call, simulator } = await start();
  simulator.answer('/introspect', json(200, { client_id: 'simulator_mobile', scope: GENERAL, ...facts }));
  expect([verdict(await call(simulator.issueToken())), simulator.sent('/userinfo')]).toEqual([
    [401, INVALID],
    [],
  ]);
});

it('refuses a token that expires while its person is fetched', async () => {
  const { call, simulator } = await start();
  const slow = gate();
  simulator.answer('/userinfo', (req, res) =>
    slow.handler(req, res, () => json(200, PEOPLE.national)(req, res)),
  );
  const calling = call(simulator.issueToken('national', { seconds: 10 }));
  await slow.reached;
  travel(10_000);
  slow.release();
  expect(verdict(await calling)).toEqual([401, INVALID]);
});

it("wants the profileType scope of an SOP1 token under the app's visitors: false", async () => {
  const { call, simulator } = await start({ visitors: false });
  expect((await call(simulator.issueToken('unverified', { scope: GENERAL }))).body.error).toBe(
    'insufficient_scope',
  );
});

it("shows a bearer route nothing of the cookie's session", async () => {
  const show = ({ uaePass: { user, session } }, res) => res.json({ uuid: user.uuid, session });
  const routes = (app) => app.get('/api', requireBearer({ clientIds: ['simulator_mobile'] }), show);
  const { signedIn, simulator } = await start({ routes });
  const headers = { authorization: `Bearer ${simulator.issueToken('resident')}` };
  const response = await (await signedIn()).get('/api', headers);
  expect([response.body, response.headers['cache-control']]).toEqual([
    { uuid: PEOPLE.resident.uuid },
    'no-store',
  ]);
});

it('answers 503 beyond 500 checks under way', async () => {
  const slow = gate();
  let asked = 0;
  const fetch = async () => {
    asked++;
    await new Promise((done) => slow.handler(null, null, done));
    return Response.json({ active: false });
  };
  const { call, url } = await start({ fetch, timeoutMs: 25_000 });
  const calls = Array.from({ length: 500 }, (_, n) =>
    once(get(`${url}/api`, { headers: { authorization: `Bearer t${n}` } }), 'response'),
  );
  await vi.waitFor(() => expect(asked).toBe(500), 20_000);
  const extra = await call('one-more');
  slow.release();
  await Promise.all(calls);
  expect([extra.status, asked]).toEqual([503, 500]);
});

it('never caches a token whose expiry is unknown', async () => {
  const { call, simulator } = await start();
  const token = simulator.issueToken();
  simulator.answer('/introspect', json(200, { active: true, client_id: 'simulator_mobile', scope: GENERAL }));
  expect((await call(token)).status).toBe(200);
  simulator.answer('/introspect', json(200, { active: false }));
  expect((await call(token)).status).toBe(401);
});

it.each([
  ['an SOP1 token where visitors are welcome', 'unverified', {}],
  ['a verified token where they are not', 'resident', { visitors: false }],
])('needs no profileType scope of %s', async (_title, person, rules) => {
  const { call, simulator } = await start(rules);
  expect((await call(simulator.issueToken(person, { scope: GENERAL }))).status).toBe(200);
});

it('counts one dead token once, however often it is sent', async () => {
  const { call, simulator, checks } = await start({ rateLimit: 2 });
  for (let n = 0; n < 3; n++) await call('dead');
  expect([checks(), (await call(simulator.issueToken())).status]).toEqual([1, 200]);
});

it('takes the tokens of each client that is listed', async () => {
  const guard = requireBearer({ clientIds: ['other', 'simulator_mobile'] });
  const { call, simulator } = await start({
    routes: (app) => app.get('/api', guard, (_req, res) => res.end()),
  });
  expect((await call(simulator.issueToken())).status).toBe(200);
});
