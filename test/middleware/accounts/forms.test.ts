import express from 'express';
import supertest from 'supertest';
import { expect, it, onTestFinished, vi } from 'vitest';
import { requireBearer, requireSignIn, UaePassError } from '../../../src/index.js';
import { accountOf, PASSWORD, startAccountSite } from '../../support/accounts.js';
import { MINUTE, travel } from '../../support/clock.js';
import { PEOPLE } from '../../support/simulator.js';

const SAM = { username: 'sam', password: PASSWORD };
const NAVIGATION = { 'sec-fetch-mode': 'navigate' };
const start = (options) => startAccountSite({ rows: [{ id: 1, username: 'sam' }], ...options });

const ownPage = (app) =>
  app
    .get('/token', (req, res) => res.json(req.uaePass.pending.formToken))
    .post('/prove', express.urlencoded({ extended: false }), (req) =>
      req.uaePass.linkAccount(1, { formToken: req.body?.person }),
    )
    .post('/released', (req) => req.uaePass.linkAccount(1));

it("ties the application's own form to the person who was shown it", async () => {
  const site = await start({ routes: ownPage });
  const browser = await site.signedIn();
  const old = (await browser.get('/token')).body;
  await site.simulator.signIn(browser, 'resident');
  const codes = [];
  for (const form of [{ person: old }, { other: 1 }]) {
    await browser.post('/prove', form);
    codes.push(site.lastCode());
  }
  expect({ codes, links: site.links() }).toEqual({ codes: ['link_expired', 'link_expired'], links: [] });
  await browser.post('/prove', { person: (await browser.get('/token')).body });
  expect(site.links()).toEqual([[1, PEOPLE.resident.uuid]]);
});

it('links with no formToken, and warns the developer once', async () => {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const site = await start({ routes: ownPage });
  const [first, second] = [await site.signedIn(), await site.signedIn('resident')];
  await first.post('/released');
  await second.post('/auth/account/create');
  expect({
    accounts: [await accountOf(first), await accountOf(second)],
    warnings: warn.mock.calls.map(([, { code }]) => code),
  }).toEqual({
    accounts: [1, 'new-1'],
    warnings: ['UAEPASS_NO_FORM_TOKEN'],
  });
});

const multipart = (person) => {
  const body = new FormData();
  body.set('person', person);
  return { body };
};
const typed = (type, write) => (person) => ({ body: write(person), headers: { 'content-type': type } });
const swallow = (app) => app.use((req, _res, next) => req.resume().on('end', next));

it.each([
  ['multipart', multipart, 303],
  ['multipart, read raw by the application', multipart, 303, (app) => app.use(express.raw({ type: '*/*' }))],
  [
    'a form that the application has parsed',
    typed('application/x-www-form-urlencoded', (person) => `person=${person}`),
    303,
    (app) => app.use(express.urlencoded({ extended: false })),
  ],
  [
    'a form that the application has read as text',
    typed('application/x-www-form-urlencoded', (person) => `person=${person}`),
    303,
    (app) => app.use(express.text({ type: '*/*' })),
  ],
  ['JSON', typed('application/json', (person) => JSON.stringify({ person })), 303],
  ['plain text', typed('text/plain', (person) => `a=1\r\nperson=${person}\r\n`), 400],
  ['a body that something else has swallowed', multipart, 400, swallow],
])('creates no account for a wrong person in %s', async (_title, encode, rightStatus, before) => {
  const site = await start({ before, routes: ownPage });
  const browser = await site.signedIn();
  async function post(person) {
    const { body, headers } = encode(person);
    const cookie = [...browser.cookies].map((pair) => pair.join('=')).join('; ');
    const request = { method: 'POST', body, headers: { cookie, ...headers }, redirect: 'manual' };
    return (await fetch(`${site.url}/auth/account/create`, request)).status;
  }
  expect({ wrong: await post('someone-else'), links: site.links() }).toEqual({ wrong: 400, links: [] });
  expect(await post((await browser.get('/token')).body)).toBe(rightStatus);
});

it.each([
  ['throws', () => Promise.reject(new Error('database down')), 500],
  ['times out', () => new Promise(() => {}), 503],
])('costs no guess when verify %s', async (_title, fail, status) => {
  let down = true;
  const site = await start({ hookTimeoutMs: 50, accounts: { verify: () => (down ? fail() : 1) } });
  const browser = await site.signedIn();
  for (let tries = 0; tries < 11; tries++)
    expect((await browser.post('/auth/account/link', SAM)).status).toBe(status);
  down = false;
  await browser.post('/auth/account/link', SAM);
  expect(await accountOf(browser)).toBe(1);
});

it('lets verify throw 30 times in ten minutes, and charges nothing for the tries that it then refuses', async () => {
  let calls = 0;
  const verify = ({ password }) => (calls++, password === PASSWORD ? 1 : Promise.reject(new Error('wrong')));
  const site = await start({ accounts: { verify } });
  const browser = await site.signedIn();
  let last;
  for (let tries = 0; tries < 42; tries++)
    last = await browser.post('/auth/account/link', { ...SAM, password: 'x' });
  expect({ calls, status: last.status, retryAfter: last.headers['retry-after'] }).toEqual({
    calls: 30,
    status: 429,
    retryAfter: '600',
  });
  travel(10 * MINUTE);
  expect((await (await site.signedIn()).post('/auth/account/link', SAM)).status).toBe(303);
});

it('answers a thrown wrong_credentials exactly as a wrong password, and counts it as a guess', async () => {
  function verify({ password }) {
    if (password === PASSWORD) throw new UaePassError('wrong_credentials', 'Locked.');
  }
  const browser = await (await start({ accounts: { verify } })).signedIn();
  const answer = async (password) => {
    const { status, text } = await browser.post('/auth/account/link', { ...SAM, password });
    return { status, text };
  };
  const wrong = await answer('x');
  for (let tries = 0; tries < 9; tries++) expect(await answer(PASSWORD)).toEqual(wrong);
  expect((await answer(PASSWORD)).status).toBe(429);
});

it('drops invisible marks from the username, and leaves the password and Arabic digits as typed', async () => {
  const seen = [];
  const browser = await (await start({ accounts: { verify: (given) => void seen.push(given) } })).signedIn();
  const { text } = await browser.post('/auth/account/link', {
    username: '\u200F \u2066no\u200Bor\u061C٧\uFEFF',
    password: '\u200Fx ',
  });
  expect(seen).toEqual([{ username: 'noor٧', password: '\u200Fx ' }]);
  expect(text).toContain('value="noor٧"');
});

it('shows a browser its mistake by GET, so that Back and Reload post nothing', async () => {
  const site = await start();
  const browser = await site.signedIn();
  const { status, headers } = await browser.post(
    '/auth/account/link',
    { username: 'sam', password: 'x' },
    NAVIGATION,
  );
  const { text } = await browser.get(headers.location);
  expect({ status, location: headers.location }).toEqual({
    status: 303,
    location: '/auth/account?problem=wrongCredentials',
  });
  expect(text).toMatch(/<title>Error.*value="sam"/s);
  expect((await browser.get('/auth/account?problem=constructor')).text).not.toContain('<title>Error');
});

it.each(['link', 'create'])('leads a GET of /auth/account/%s to the form', async (name) => {
  const browser = await (await start()).signedIn();
  const { location } = (await browser.get(`/auth/account/${name}`, NAVIGATION)).headers;
  expect((await browser.get(location)).text).toContain(`action="/auth/account/${name}"`);
});

it.each(['/welcome', '/Welcome/?a=1'])(
  'stops with the reason when accounts.page is behind the guard, at %s',
  async (path) => {
    const site = await start({ accounts: { page: '/welcome' }, routes: (app) => app.use(requireSignIn()) });
    const browser = await site.signedIn();
    const { status } = await browser.get(path);
    expect({
      status,
      message: site.events.at(-1).message,
      other: (await browser.get('/other')).status,
    }).toEqual({
      status: 500,
      message: expect.stringContaining('accounts.page is behind requireSignIn()'),
      other: 302,
    });
  },
);

it.each([
  ['link', { verify: () => '7' }],
  ['create', {}],
])('gives the first session after %s the type of id that find gives', async (name, hooks) => {
  let linked;
  const accounts = {
    find: () => linked,
    link: () => !!(linked = 7),
    create: () => String((linked = 7)),
    ...hooks,
  };
  const browser = await (await start({ accounts })).signedIn();
  await browser.post(`/auth/account/${name}`, SAM);
  expect(await accountOf(browser)).toBe(7);
});

it("names the account in a bearer request's event, and hides the browser's pending person from it", async () => {
  const guard = requireBearer({ clientIds: ['simulator_mobile'] });
  const site = await start({
    rows: [{ id: 1, uuid: PEOPLE.resident.uuid }],
    routes: (app) => app.get('/api', guard, (req, res) => res.json({ pending: !!req.uaePass.pending })),
  });
  const browser = await site.signedIn();
  const { body } = await browser.get('/api', {
    authorization: `Bearer ${site.simulator.issueToken('resident')}`,
  });
  expect({ body, event: site.events.at(-1) }).toMatchObject({
    body: { pending: false },
    event: { type: 'sign_in', method: 'bearer', accountId: 1 },
  });
});

it("needs no warning when the simulator's driver answers the page", async () => {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const site = await start();
  const agent = supertest.agent(site.url);
  await site.simulator.signIn(agent, 'national', { account: SAM });
  expect({ account: await accountOf(agent), warnings: warn.mock.calls }).toEqual({
    account: 1,
    warnings: [],
  });
});
