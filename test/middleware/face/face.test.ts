import { expect, it } from 'vitest';
import { headingOf } from '../../support/apps.js';
import { MINUTE, travel } from '../../support/clock.js';
import { PAYMENT, startFaceSite } from '../../support/face.js';
import { json, PEOPLE } from '../../support/simulator.js';
import { SCRIPT } from '../../support/visitor.js';

const { national, visitor } = PEOPLE;

async function signedIn(person, options) {
  const site = await startFaceSite(options);
  return { site, browser: await site.signedIn(person) };
}

it.each(['national', 'resident', 'visitor', { idn: '784190000000099' }])(
  'gives the application exactly the action and data that %j confirmed',
  async (person) => {
    const { site, browser } = await signedIn(person);
    const response = await site.simulator.confirmWithFace(browser, await browser.post('/pay'));
    expect([response.status, site.done]).toEqual([200, [PAYMENT]]);
    expect(site.events.at(-1)).toMatchObject({ type: 'confirmation', method: 'face', action: 'pay' });
  },
);

it.each([
  ['national', national.idn],
  ['visitor', visitor.mobile],
  [{ userType: 'SOP3', email: 'a@example.com' }, 'a@example.com'],
])('names %j from the profile, never from the request, under the face client', async (person, username) => {
  const { browser } = await signedIn(person);
  const { location } = (await browser.post('/pay?username=784', { username: '784' })).headers;
  expect(Object.fromEntries(new URL(location).searchParams)).toMatchObject({
    client_id: 'simulator_face',
    username,
  });
});

it.each([
  ['mismatch', 403, 'Someone else confirmed'],
  ['cancel', 400, 'You cancelled the face check'],
  ['failed', 403, 'The face check did not succeed'],
])(
  'on a %s, shows its page and changes neither the action nor who is signed in',
  async (outcome, status, heading) => {
    const { site, browser } = await signedIn();
    const response = await site.simulator.confirmWithFace(browser, await browser.post('/pay'), outcome);
    expect([response.status, headingOf(response), site.done, await browser.who()]).toEqual([
      status,
      heading,
      [],
      national.uuid,
    ]);
  },
);

it.each([
  ['the same uuid with another Emirates ID', 'national', { ...national, idn: '784190000000099' }],
  ['the same uuid with no Emirates ID', 'national', { ...national, idn: undefined }],
  ['the same Emirates ID with another uuid', 'national', { ...national, uuid: 'other' }],
  ['another visitor, when neither has an Emirates ID', 'visitor', { ...visitor, uuid: 'other' }],
  ['a profile with no uuid and no Emirates ID', 'visitor', { ...visitor, uuid: undefined }],
])('refuses %s', async (_title, person, face) => {
  const { site, browser } = await signedIn(person);
  site.simulator.answer('/userinfo', json(200, face));
  const { status } = await site.simulator.confirmWithFace(browser, await browser.post('/pay'));
  expect([status, site.lastCode(), site.done]).toEqual([403, 'face_mismatch', []]);
});

it.each([
  ['another uuid with the same Emirates ID', 'national', { ...national, uuid: 'other' }, 200],
  ['another Emirates ID', 'national', { ...national, idn: '784190000000099' }, 403],
  ['another visitor, when neither has one', 'visitor', { ...visitor, uuid: 'other' }, 403],
])("under faceMatch 'emirates-id', judges %s", async (_title, person, face, status) => {
  const { site, browser } = await signedIn(person, { faceMatch: 'emirates-id' });
  site.simulator.answer('/userinfo', json(200, face));
  expect((await site.simulator.confirmWithFace(browser, await browser.post('/pay'))).status).toBe(status);
});

it.each(['unverified', 'unverified-visitor'])('refuses %s before the redirect', async (person) => {
  const { site, browser } = await signedIn(person);
  const { status, headers } = await browser.post('/pay');
  expect([status, headers.location, site.lastCode()]).toEqual([403, undefined, 'face_not_eligible']);
});

it('cannot be started signed out, by GET or from another site', async () => {
  const { site, browser } = await signedIn();
  const responses = [
    await site.visitor().post('/pay'),
    await browser.get('/pay'),
    await browser.post('/pay', {}, { origin: 'https://other.example' }),
  ];
  expect([responses.map(({ status }) => status), browser.names('try')]).toEqual([[401, 403, 403], []]);
});

it('is not satisfied by an ordinary sign-in code, even one made for its state and challenge', async () => {
  const { site, browser } = await signedIn();
  const ordinary = (await site.start(browser)).replace('client_id=simulator_face', 'client_id=simulator_web');
  const { status } = await browser.get(site.simulator.authorize(ordinary));
  expect([status, site.lastCode(), site.done]).toEqual([403, 'face_failed', []]);
});

it('is not satisfied by the state of a check that was only begun', async () => {
  const { site, browser } = await signedIn();
  const state = new URL(await site.start(browser)).searchParams.get('state');
  for (const query of ['', `?confirmation=${state}`])
    expect((await browser.get(`/paid${query}`)).status).toBe(403);
  expect(site.done).toEqual([]);
});

it('works once, even when replayed with its cookies, in parallel or later', async () => {
  const { site, browser } = await signedIn();
  const url = await site.pass(browser);
  const late = browser.copy();
  const responses = await Promise.all(Array.from({ length: 8 }, () => browser.copy().get(url)));
  expect(responses.map(({ status }) => status).sort()).toEqual([200, ...Array(7).fill(403)]);
  expect([(await late.get(url)).status, site.done]).toEqual([403, [PAYMENT]]);
});

it('cannot be moved to another action, nor spent by a HEAD or a script', async () => {
  const { site, browser } = await signedIn();
  const url = await site.pass(browser);
  const responses = [
    await browser.get(url.replace('/paid', '/closed')),
    await browser.send('head', url),
    await browser.get(url, SCRIPT),
  ];
  expect([responses.map(({ status }) => status), site.done]).toEqual([[403, 403, 403], []]);
  expect((await browser.get(url)).status).toBe(200);
});

it.each(['begun', 'passed'])(
  'cannot be moved to another session of the same person once %s',
  async (stage) => {
    const { site, browser } = await signedIn();
    const url =
      stage === 'passed' ? await site.pass(browser) : site.simulator.authorize(await site.start(browser));
    await site.simulator.signIn(browser);
    expect([(await browser.get(url)).status, site.lastCode(), site.done]).toEqual([
      403,
      'confirmation_expired',
      [],
    ]);
  },
);

it('lapses after five minutes at UAE PASS, and one minute after passing', async () => {
  const { site, browser } = await signedIn();
  const begun = await site.start(browser);
  travel(5 * MINUTE);
  expect((await browser.get(site.simulator.authorize(begun))).status).toBe(403);
  const passed = await site.pass(browser);
  travel(MINUTE);
  expect([(await browser.get(passed)).status, site.done]).toEqual([403, []]);
});

it.each([
  ['too large', 'x'.repeat(1024)],
  ['not plain JSON', { when: new Date() }],
])('tells the application when the data is %s, instead of changing it', async (_title, data) => {
  const { browser } = await signedIn('national', { data });
  const { status, text } = await browser.post('/pay');
  expect([status, text]).toEqual([500, expect.stringContaining('data must be plain JSON')]);
});
