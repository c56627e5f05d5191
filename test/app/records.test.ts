import { expect, it } from 'vitest';
import { headingOf, ID_SYSTEM, startApp } from '../support/apps.js';
import { json, PEOPLE } from '../support/simulator.js';

const { national, resident } = PEOPLE;

it.each([
  ['national', 200, 'Your record'],
  ['resident', 404, 'We found no record for you'],
  ['visitor', 403, 'Your account has no verified Emirates ID'],
  [{ userType: 'SOP1', idn: national.idn }, 403, 'Your account has no verified Emirates ID'],
])('answers %j with %i', async (person, status, heading) => {
  const response = await (await (await startApp()).signedIn(person)).get('/records');
  expect([response.status, headingOf(response), response.text.includes('1 January 1900')]).toEqual([
    status,
    heading,
    status === 200,
  ]);
});

it('looks up only the Emirates ID in the session, and only the fields that it shows', async () => {
  const app = await startApp();
  await (await app.signedIn('resident')).get(`/records?emiratesId=${national.idn}&id=${national.idn}`);
  const lookups = app.simulator.sent('').filter(({ path }) => path.includes('/Individual'));
  expect(lookups.map(({ url }) => decodeURIComponent(url))).toEqual([
    `/openspp/api/v2/spp/Individual/${ID_SYSTEM}|${resident.idn}?_elements=identifier,name,birthDate,active`,
  ]);
});

it.each([
  ['the token route', '/oauth/token'],
  ['the registry', national.idn],
])('shows an outage page when %s is down, and logs no Emirates ID', async (_title, ending) => {
  const app = await startApp({ level: 'debug' });
  app.simulator.answer(ending, json(500, { detail: `failed for ${national.idn}` }));
  const browser = await app.signedIn();
  const response = await browser.get('/records');
  expect([response.status, headingOf(response)]).toEqual([503, 'Records are unavailable right now']);
  expect(response.text).toContain(app.logs.find(({ code }) => code === 'unavailable').requestId);
  expect(JSON.stringify(app.logs)).not.toContain(national.idn);
  expect(await browser.who()).toBe(national.uuid);
});

it('shows an outage page, not "no record", when the registry refuses the client', async () => {
  const app = await startApp();
  app.simulator.answer(national.idn, json(403, { detail: 'AccessError' }));
  expect((await (await app.signedIn()).get('/records')).status).toBe(503);
});

it("does not let one person spend everyone's allowance", async () => {
  const app = await startApp();
  const browser = await app.signedIn();
  for (let n = 0; n < 20; n++) await browser.get('/records');
  const { status, headers } = await browser.get('/records');
  expect([status, headers['retry-after'] > 0, app.simulator.sent(national.idn).length]).toEqual([
    429,
    true,
    20,
  ]);
  expect((await (await app.signedIn('resident')).get('/records')).status).toBe(404);
});

it('is absent when no registry is configured', async () => {
  const { status, text } = await (await (await startApp({ registry: undefined })).signedIn()).get('/records');
  expect([status, text.includes('href="/records"')]).toEqual([404, false]);
});
