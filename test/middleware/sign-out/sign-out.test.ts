import { expect, it } from 'vitest';
import { startHost } from '../../support/apps.js';
import { MINUTE, travel } from '../../support/clock.js';
import { PEOPLE } from '../../support/simulator.js';

const { uuid } = PEOPLE.national;

it('ends the session here, clears the browser, and goes on to UAE PASS', async () => {
  const host = await startHost();
  const browser = await host.signedIn();
  await browser.get('/auth/login');
  const kept = browser.copy();
  const { status, headers } = await browser.post('/auth/logout');
  expect([status, headers.location]).toEqual([
    303,
    `${host.simulator.url}/idshub/logout?redirect_uri=${encodeURIComponent(`${host.url}/`)}`,
  ]);
  expect([headers['clear-site-data'], [...browser.cookies]]).toEqual(['"cache"', []]);
  expect(host.events.at(-1)).toMatchObject({ type: 'sign_out', uuid });
  expect(await kept.who()).toBe(401);
});

it.each([
  { 'sec-fetch-site': 'cross-site' },
  { 'sec-fetch-site': 'same-site' },
  { origin: 'https://other.example' },
  { origin: 'null' },
  { referer: 'https://other.example/page' },
])('refuses a sign-out from another site, known by %j', async (headers) => {
  const browser = await (await startHost()).signedIn();
  for (const path of ['/auth/logout', '/auth/logout-everywhere']) {
    expect((await browser.post(path, {}, headers)).status).toBe(403);
  }
  expect(await browser.who()).toBe(uuid);
});

it('takes its own form under no-referrer, where Origin is null', async () => {
  const browser = await (await startHost()).signedIn();
  await browser.post('/auth/logout', {}, { origin: 'null', 'sec-fetch-site': 'same-origin' });
  expect(await browser.who()).toBe(401);
});

it('refuses a sign-out by GET', async () => {
  const browser = await (await startHost()).signedIn();
  const { status, headers } = await browser.get('/auth/logout');
  expect([status, headers.allow, await browser.who()]).toEqual([405, 'POST', uuid]);
});

it.each([
  ['the same person', 'national', 401],
  ['another person', 'resident', uuid],
])(
  'asks an older session to authenticate before it ends the others: %s comes back',
  async (_title, person, after) => {
    const host = await startHost();
    const [browser, other] = [await host.signedIn(), await host.signedIn()];
    travel(6 * MINUTE);
    const { location } = (await browser.post('/auth/logout-everywhere')).headers;
    expect(await other.who()).toBe(uuid);
    await browser.get(host.simulator.authorize(location, { person }));
    expect([await browser.who(), await other.who()]).toEqual([after, after]);
  },
);
