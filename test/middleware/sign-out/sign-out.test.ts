import { expect, it } from 'vitest';
import { startSite } from '../../support/apps.js';
import { MINUTE, travel } from '../../support/clock.js';
import { PEOPLE } from '../../support/simulator.js';
import { SCRIPT } from '../../support/visitor.js';

const { uuid } = PEOPLE.national;
const formsOf = ({ text }) =>
  [...text.matchAll(/<form method="post" action="(.*?)"><button.*?>(.*?)</g)].map((match) => match.slice(1));

it('ends the session here, clears the browser, and goes on to UAE PASS', async () => {
  const site = await startSite();
  const browser = await site.signedIn();
  await browser.get('/auth/login');
  const kept = browser.copy();
  const { status, headers } = await browser.post('/auth/logout');
  expect([status, headers.location]).toEqual([
    303,
    `${site.simulator.url}/idshub/logout?redirect_uri=${encodeURIComponent(`${site.url}/`)}`,
  ]);
  expect([headers['clear-site-data'], [...browser.cookies]]).toEqual(['"cache"', []]);
  expect(site.events.at(-1)).toMatchObject({ type: 'sign_out', uuid });
  expect(await kept.who()).toBe(401);
});

it.each([
  { 'sec-fetch-site': 'cross-site' },
  { 'sec-fetch-site': 'same-site' },
  { origin: 'https://other.example' },
  { origin: 'null' },
  { referer: 'https://other.example/page' },
])('refuses a sign-out from another site, known by %j', async (headers) => {
  const browser = await (await startSite()).signedIn();
  for (const path of ['/auth/logout', '/auth/logout-everywhere']) {
    expect((await browser.post(path, {}, headers)).status).toBe(403);
  }
  expect(await browser.who()).toBe(uuid);
});

it('takes its own form under no-referrer, where Origin is null', async () => {
  const browser = await (await startSite()).signedIn();
  await browser.post('/auth/logout', {}, { origin: 'null', 'sec-fetch-site': 'same-origin' });
  expect(await browser.who()).toBe(401);
});

it('refuses a sign-out by GET', async () => {
  const browser = await (await startSite()).signedIn();
  const { status, headers } = await browser.get('/auth/logout');
  expect([status, headers.allow, await browser.who()]).toEqual([405, 'POST', uuid]);
});

it.each([
  ['the same person', 'national', 401],
  ['another person', 'resident', uuid],
])(
  'asks an older session to authenticate before it ends the others: %s comes back',
  async (_title, person, after) => {
    const site = await startSite();
    const [browser, other] = [await site.signedIn(), await site.signedIn()];
    travel(6 * MINUTE);
    const { location } = (await browser.post('/auth/logout-everywhere')).headers;
    expect(await other.who()).toBe(uuid);
    await browser.get(site.simulator.authorize(location, { person }));
    expect([await browser.who(), await other.who()]).toEqual([after, after]);
  },
);

it('ends nothing when a sign-out everywhere comes back to another session', async () => {
  const site = await startSite();
  const [browser, other] = [await site.signedIn(), await site.signedIn()];
  travel(6 * MINUTE);
  const { location } = (await browser.post('/auth/logout-everywhere')).headers;
  await site.simulator.signIn(browser);
  expect([(await browser.get(site.simulator.authorize(location))).status, await other.who()]).toEqual([
    401,
    uuid,
  ]);
});

it('says so when a sign-out everywhere comes back too late', async () => {
  const site = await startSite();
  const browser = await site.signedIn();
  travel(6 * MINUTE);
  const { location } = (await browser.post('/auth/logout-everywhere')).headers;
  travel(11 * MINUTE);
  expect(formsOf(await browser.get(site.simulator.authorize(location)))).toEqual([
    ['/auth/logout-everywhere', 'Sign out on all devices'],
  ]);
});

it.each([
  ['provider_unavailable', '/auth/logout-everywhere', [['/auth/logout', 'Sign out']]],
  ['provider_unavailable', '/x/../auth/logout-everywhere/?a', [['/auth/logout', 'Sign out']]],
  ['face_cancelled', '/auth/logout', [['/auth/logout', 'Sign out']]],
  ['sign_in_required', '/auth/logout', []],
  ['cancelled', '/auth/logouts', []],
])('has only buttons that do what they say for %s with retry=%s', async (reason, retry, forms) => {
  const response = await (
    await startSite()
  )
    .visitor()
    .get(`/auth/problem?${new URLSearchParams({ reason, retry })}`);
  expect(formsOf(response)).toEqual(forms);
});

it('leads "Sign in with UAE PASS" to the login route, whatever retry says', async () => {
  const { text } = await (
    await startSite()
  )
    .visitor()
    .get('/auth/problem?reason=sign_in_required&retry=/delete');
  expect(text).toContain('href="/auth/login">Sign in with UAE PASS');
});

it.each(['logout', 'logout-everywhere'])(
  'gives a script that asks for JSON the URL to go on to from %s',
  async (route) => {
    const site = await startSite();
    const browser = await site.signedIn();
    const { status, body } = await browser.post(
      `/auth/${route}`,
      {},
      { ...SCRIPT, accept: 'application/json' },
    );
    expect([status, body, await browser.who()]).toEqual([
      200,
      { logoutUrl: expect.stringContaining('/idshub/logout?') },
      401,
    ]);
    // Nothing shows that the script went there.
    expect((await browser.get('/auth/login')).headers.location).toContain('/idshub/logout');
  },
);

it('still redirects a program that is no browser', async () => {
  const browser = await (await startSite()).signedIn();
  expect((await browser.post('/auth/logout', {}, { accept: 'application/json' })).status).toBe(303);
});

it('signs out of UAE PASS before the next sign-in, once, if a script swallowed the redirect', async () => {
  const browser = await (await startSite()).signedIn();
  await browser.post('/auth/logout', {}, SCRIPT);
  const next = async () => new URL((await browser.get('/auth/login')).headers.location).pathname;
  expect([await next(), await next()]).toEqual(['/idshub/logout', '/idshub/authorize']);
});

it("keeps the person's returnTo across a sign-out that was owing", async () => {
  const site = await startSite();
  const browser = await site.signedIn();
  await browser.post('/auth/logout', {}, SCRIPT);
  await browser.get('/auth/login?returnTo=/private');
  expect((await site.simulator.signIn(browser)).headers.location).toBe('/private');
});

it('takes its own form from a browser that sends Origin alone', async () => {
  const site = await startSite();
  const browser = await site.signedIn();
  await browser.post('/auth/logout', {}, { origin: site.url });
  expect(await browser.who()).toBe(401);
});

it('asks someone who is signed out to sign in before signing out everywhere', async () => {
  expect((await (await startSite()).visitor().post('/auth/logout-everywhere')).status).toBe(401);
});
