import { createHash } from 'node:crypto';
import express from 'express';
import supertest from 'supertest';
import { describe, expect, it } from 'vitest';
import { requireSignIn, uaePass } from '../../../src/index.js';
import { startSimulator } from '../../../src/simulator/index.js';
import { travel } from '../../support/clock.js';
import { PEOPLE, testSimulator } from '../../support/simulator.js';
import { visitor } from '../../support/visitor.js';

const CALLBACK = 'https://app.example/cb';
const VERIFIER = 'v'.repeat(43);
const clients = [
  { id: 'a_b', secret: 'one', redirectUris: [CALLBACK] },
  { id: 'other', secret: 'two' },
];
const AUTHORIZE = {
  response_type: 'code',
  client_id: 'a_b',
  redirect_uri: CALLBACK,
  scope: 'urn:uae:digitalid:profile:general',
  acr_values: 'urn:safelayer:tws:policies:authentication:level:low',
  state: 's',
  code_challenge: createHash('sha256').update(VERIFIER).digest('base64url'),
  code_challenge_method: 'S256',
};
const query = (change) => new URLSearchParams({ ...AUTHORIZE, ...change });

async function start() {
  const simulator = await testSimulator({ clients });
  const browser = visitor(simulator.url);
  const code = new URL(simulator.authorize(`${simulator.url}/idshub/authorize?${query()}`)).searchParams.get(
    'code',
  );
  const redeem = ({ basic = 'a_b:one', type = 'form', ...fields } = {}) =>
    supertest(simulator.url)
      .post('/idshub/token')
      .set('authorization', `Basic ${btoa(basic)}`)
      .type(type)
      .send({
        grant_type: 'authorization_code',
        redirect_uri: CALLBACK,
        code,
        code_verifier: VERIFIER,
        ...fields,
      });
  return { simulator, browser, redeem };
}

describe('authorize', () => {
  const ERROR = '/authenticationendpoint/oauth2_error.do?oauthErrorCode=';
  it.each([
    [{ client_id: 'unknown' }, `${ERROR}invalid_client&oauthErrorMsg=application.not.found`],
    [{ redirect_uri: `${CALLBACK}/` }, `${ERROR}invalid_callback&oauthErrorMsg=callback.not.match`],
    [{ response_type: 'token' }, `${CALLBACK}?error=unsupported_response_type&state=s`],
    [{ scope: 'email' }, `${CALLBACK}?error=invalid_scope&state=s`],
    [{ acr_values: '' }, `${CALLBACK}?error=invalid_request&state=s`],
    [{ code_challenge_method: 'plain' }, `${CALLBACK}?error=invalid_request&state=s`],
  ])('forwards %j, and refuses it at the second hop', async (change, target) => {
    const { browser } = await start();
    const second = (await browser.get(`/idshub/authorize?${query(change)}`)).headers.location;
    expect([second.split('?')[0], (await browser.get(second)).headers.location]).toEqual([
      '/oauth2/authorize',
      target,
    ]);
  });

  it('takes a request with no acr_values', async () => {
    const without = query();
    without.delete('acr_values');
    expect((await (await start()).browser.get(`/oauth2/authorize?${without}`)).status).toBe(200);
  });

  it.each(['idn', 'email', 'mobile'])(
    "takes a resident's %s as the username of a face check",
    async (claim) => {
      const simulator = await testSimulator();
      const face = query({ client_id: 'simulator_face', username: PEOPLE.resident[claim] });
      expect(simulator.authorize(`${simulator.url}/idshub/authorize?${face}`)).toContain('code=');
    },
  );

  it('does not call an SOP1 person with no profileType a resident', async () => {
    const { url } = await testSimulator({ clients, people: { one: { uuid: '1', userType: 'SOP1' } } });
    expect((await visitor(url).get(`/oauth2/authorize?${query()}`)).text).toContain(
      'Residence not known · SOP1',
    );
  });

  it('has an error page that says it is a simulator and escapes what it shows', async () => {
    const { text } = await (await start()).browser.get(`${ERROR}%3Cb%3E&oauthErrorMsg=callback.not.match`);
    expect(text).toMatch(/This is not UAE PASS[^]*&lt;b&gt;: callback.not.match/);
  });

  it('keeps a sign-in session until logout, even if its cookie is kept', async () => {
    const { browser } = await start();
    const page = `/oauth2/authorize?${query()}`;
    await browser.post(page, { person: 'resident' });
    const kept = browser.copy();
    expect((await browser.get(page)).headers.location).toContain('code=');
    expect((await browser.get(`/idshub/logout?redirect_uri=${CALLBACK}`)).headers.location).toBe(CALLBACK);
    expect((await kept.get(page)).status).toBe(200);
  });

  it.each([{ person: 'nobody' }, { person: 'national', fault: 'slwo' }])(
    'refuses the misspelt choice %j',
    async (form) => {
      expect((await (await start()).browser.post(`/oauth2/authorize?${query()}`, form)).status).toBe(400);
    },
  );
});

describe('token', () => {
  it.each([
    [{ basic: 'unknown:one' }, 400, 'invalid_client'],
    [{ basic: 'a%5Fb:one' }, 400, 'invalid_client'],
    [{ basic: 'a_b:wrong' }, 401, 'invalid_client'],
    [{ basic: 'a_b' }, 400, 'Invalid_basic_header_authentication'],
    [{ basic: 'other:two' }, 400, 'invalid_grant'],
    [{ redirect_uri: `${CALLBACK}/` }, 400, 'invalid_grant'],
    [{ code_verifier: 'w'.repeat(43) }, 400, 'invalid_grant'],
    [{ code_verifier: undefined }, 400, 'invalid_grant'],
    [{ grant_type: 'refresh_token' }, 400, 'unsupported_grant_type'],
    [{ code: undefined }, 400, 'Invalid request'],
    [{ type: 'json' }, 500, undefined],
  ])('answers %j with %i %s', async (change, status, error) => {
    const response = await (await start()).redeem(change);
    expect([response.status, response.body.error]).toEqual([status, error]);
  });

  it('takes a code once', async () => {
    const { redeem } = await start();
    expect((await redeem()).body).toEqual({
      access_token: expect.any(String),
      token_type: 'Bearer',
      scope: AUTHORIZE.scope,
      expires_in: 3600,
    });
    expect((await redeem()).body.error).toBe('invalid_grant');
  });

  it('refuses a code after 10 seconds', async () => {
    const { redeem } = await start();
    travel(10_000);
    expect((await redeem()).body.error).toBe('invalid_grant');
  });

  it('gives userinfo no claim whose scope was not asked for', async () => {
    const { browser, redeem } = await start();
    const { body } = await browser.get('/idshub/userinfo', {
      authorization: `Bearer ${(await redeem()).body.access_token}`,
    });
    expect(body).toEqual({ ...PEOPLE.national, profileType: undefined, unifiedID: undefined });
  });
});

describe('the test helper', () => {
  it('signs a supertest agent in with one call, as a listed or a custom person', async () => {
    const simulator = await testSimulator();
    const app = express()
      .use(uaePass({ baseUrl: 'http://localhost:3000', ...simulator.options }))
      .get('/me', requireSignIn(), (req, res) => res.json(req.uaePass.user));
    const agent = supertest.agent(app);
    await simulator.signIn(agent, 'visitor');
    expect((await agent.get('/me')).body.uuid).toBe(PEOPLE.visitor.uuid);
    await simulator.signIn(agent, { fullnameEN: 'Custom Person' });
    expect((await agent.get('/me')).body).toMatchObject({ level: 'SOP2', name: { en: 'Custom Person' } });
    await expect(simulator.signIn(agent, 'nobody')).rejects.toThrow('national, resident');
    await expect(simulator.signIn(agent, 'national', { fault: 'slwo' })).rejects.toThrow(
      'slow, server-error',
    );
    await expect(simulator.signIn(agent, 'national', { loginPath: '/wrong' })).rejects.toThrow(
      'answered 404',
    );
  });

  it('listens on loopback by default, and refuses options that it does not know', async () => {
    expect((await testSimulator()).server.address().address).toBe('127.0.0.1');
    await expect(startSimulator({ peple: {} })).rejects.toThrow('peple');
  });
});
