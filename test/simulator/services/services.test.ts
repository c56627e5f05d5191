import supertest from 'supertest';
import { expect, it } from 'vitest';
import { MINUTE, travel } from '../../support/clock.js';
import { PEOPLE, testSimulator } from '../../support/simulator.js';

async function start() {
  const { url, services } = await testSimulator();
  const { clientId: client_id, clientSecret: client_secret } = services.horus;
  const fields = { client_id, client_secret, grant_type: 'client_credentials' };
  return { post: (path) => supertest(url).post(path), get: (path) => supertest(url).get(path), fields };
}

it('takes an OpenCRVS request only in the place that its version reads, with grant_type once', async () => {
  const { post, fields } = await start();
  const query = new URLSearchParams(fields).toString();
  const responses = [
    await post(`/opencrvs-1/token?${query}`),
    await post(`/opencrvs-1/token?${query}&grant_type=client_credentials`),
    await post('/opencrvs-1/token').type('form').send(fields),
    await post('/opencrvs-2/token').type('form').send(fields),
    await post(`/opencrvs-2/token?${query}`),
    await post('/opencrvs-2/auth/token').type('form').send(fields),
  ];
  expect(responses.map(({ status }) => status)).toEqual([200, 400, 400, 200, 400, 200]);
  expect(responses[0].body.expires_in).toBeUndefined();
});

it('refuses standard field names at Horus, and the misspelt audience at Ripple', async () => {
  const { post, fields } = await start();
  expect((await post('/horus/v1/nonspec/oauth2/auth/server').send(fields)).body.code).toBe(400);
  expect(
    (await post('/ripple/oauth/token').send({ ...fields, audience: 'urn:ripplenetxcurrent-test:simulator' }))
      .status,
  ).toBe(403);
});

it("allows OpenSPP's token route 5 requests a minute and 50 a day", async () => {
  const { post, fields } = await start();
  const ask = () => post('/openspp/api/v2/spp/oauth/token').send(fields);
  for (let minute = 0; minute < 10; minute++) {
    for (let n = 0; n < 5; n++) expect((await ask()).status).toBe(200);
    expect((await ask()).status).toBe(429);
    travel(MINUTE);
  }
  const { status, headers } = await ask();
  expect([status, Math.round(headers['retry-after'] / 3600)]).toEqual([429, 24]);
});

it("allows OpenSPP's API 60 calls a minute, and takes no other service's token", async () => {
  const { post, get, fields } = await start();
  const call = ({ body }) =>
    get('/openspp/api/v2/spp/Individual').auth(body.access_token, { type: 'bearer' });
  expect((await call(await post('/opencrvs-2/token').type('form').send(fields))).status).toBe(401);
  const token = await post('/openspp/api/v2/spp/oauth/token').send(fields);
  for (let left = 59; left >= 0; left--)
    expect((await call(token)).headers['x-ratelimit-remaining']).toBe(String(left));
  expect((await call(token)).status).toBe(429);
});

it('decodes %2F in an OpenSPP path before it routes', async () => {
  const { post, get, fields } = await start();
  const { body } = await post('/openspp/api/v2/spp/oauth/token').send(fields);
  const key = `urn:openspp:vocab:id-type#national_id|${PEOPLE.national.idn}`;
  const read = (ending) =>
    get(`/openspp/api/v2/spp/Individual/${encodeURIComponent(key + ending)}`).auth(body.access_token, {
      type: 'bearer',
    });
  expect([(await read('/groups')).body, (await read('/1')).body]).toEqual([
    { total: 0, entry: [] },
    { detail: 'Not Found' },
  ]);
});
