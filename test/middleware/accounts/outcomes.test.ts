import express from 'express';
import supertest from 'supertest';
import { expect, it } from 'vitest';
import { requireBearer, UaePassError } from '../../../src/index.js';
import { accountOf, PASSWORD, startAccountSite } from '../../support/accounts.js';
import { headingOf, startSite } from '../../support/apps.js';
import { MINUTE, travel } from '../../support/clock.js';
import { PEOPLE } from '../../support/simulator.js';

const { national, resident } = PEOPLE;
const actionsOf = ({ text }) => text.match(/(?<=action="\/auth\/)[^"]+/g);
const steps = (site) =>
  site.events.map(({ type, action, via, code }) => [code ?? action ?? type, via].filter(Boolean).join(' '));
const twins = () => [1, 2].map((id) => ({ id, emiratesId: national.idn }));
const SAM = { username: 'sam', password: PASSWORD };

it('signs in a stored uuid, after the entry rules and before onSignIn, even to account 0', async () => {
  const told = [];
  const onSignIn = (_user, { accountId }) => void told.push(accountId);
  const site = await startAccountSite({ rows: [{ id: 0, uuid: national.uuid }], minLevel: 'SOP3', onSignIn });
  await site.signedIn('resident');
  expect(site.calls).toEqual([]);
  expect([await accountOf(await site.signedIn()), site.calls, told]).toEqual([0, ['find'], [0]]);
});

it('links one match with no page, even if it matches twice', async () => {
  const match = () => [
    { id: 7, label: 'By email' },
    { id: 7, label: 'By mobile' },
  ];
  const site = await startAccountSite({ rows: [{ id: 7 }], accounts: { match } });
  const browser = site.visitor();
  const { headers } = await site.simulator.signIn(browser, 'national', {
    loginPath: '/auth/login?returnTo=/a',
  });
  expect([headers.location, await accountOf(browser), steps(site)]).toEqual([
    '/a',
    7,
    ['linked match', 'sign_in'],
  ]);
});

it('lets the person choose among several, from our list alone', async () => {
  const site = await startAccountSite({ rows: [...twins(), { id: 3, username: 'sam' }] });
  const browser = site.visitor();
  await site.simulator.signIn(browser, 'national', { loginPath: '/auth/login?returnTo=/a' });
  const page = await browser.get('/auth/account');
  expect([actionsOf(page), page.text.includes('&lt;Account 2&gt;'), page.headers['cache-control']]).toEqual([
    ['account/choose', 'logout'],
    true,
    'no-store',
  ]);
  for (const form of ['account=3', 'account=', 'account=1&account=2', 'account[]=1', 'other=1']) {
    const { status, text } = await browser.post('/auth/account/choose', form);
    expect([status, text.includes('Choose one of the accounts')]).toEqual([400, true]);
  }
  await browser.post('/auth/account/create');
  await browser.post('/auth/account/link', SAM);
  expect([site.links(), await accountOf(browser)]).toEqual([[], null]);
  const { status, headers } = await browser.post('/auth/account/choose', { account: 2 });
  expect([status, headers.location, await accountOf(browser), steps(site).slice(-2)]).toEqual([
    303,
    '/a',
    2,
    ['linked choice', 'sign_in'],
  ]);
});

it.each([
  ['1.1.1', ['match'], 'For registered users only', ['logout']],
  ['1.1.2', ['verify'], 'Link your account', ['account/link', 'logout']],
  ['1.1.3', ['match', 'verify'], 'Link your account', ['account/link', 'logout']],
  ['1.2.1', ['match', 'create'], 'Create your account', ['account/create', 'logout']],
  ['1.2.2', ['verify', 'create'], 'Set up your account', ['account/link', 'account/create', 'logout']],
  [
    '1.2.3',
    ['match', 'verify', 'create'],
    'Set up your account',
    ['account/link', 'account/create', 'logout'],
  ],
  ['1.3.1', ['create'], 'Create your account', ['account/create', 'logout']],
])('offers someone with no match just the ways of use case %s', async (_case, ways, heading, actions) => {
  const site = await startAccountSite({ ways, rows: [{ id: 1, username: 'sam' }] });
  const browser = site.visitor();
  const back = await site.simulator.signIn(browser);
  const page = back.headers.location ? await browser.get(back.headers.location) : back;
  // With two ways, the first page asks which, and each answer leads to a form.
  const answers = [...page.text.matchAll(/class="choice" href="(.*?)"/g)];
  const forms = await Promise.all(answers.map(([, href]) => browser.get(href)));
  const offered = [...forms.map((form) => actionsOf(form)[0]), ...actionsOf(page)];
  expect([headingOf(page), offered, await browser.who()]).toEqual([heading, actions, 401]);
  for (const way of ['choose', 'link', 'create'].filter((one) => !actions.includes(`account/${one}`))) {
    expect((await browser.post(`/auth/account/${way}`, { ...SAM, account: 1 })).status).toBe(400);
  }
  expect(site.links()).toEqual([]);
});

it('signs up with a profile that is shown, cannot be changed and has no password', async () => {
  let given;
  const site = await startAccountSite({
    ways: [],
    accounts: { link: undefined, create: (user) => ((given = user), 'n') },
  });
  const browser = await site.signedIn();
  const { text } = await browser.get('/auth/account');
  for (const shown of ['Sample National', '784-1900-0000001-1', national.email, `+${national.mobile}`])
    expect(text).toContain(shown);
  expect(text).not.toContain('type="password"');
  const oversized = await browser.post('/auth/account/create', { more: 'x'.repeat(20_000) });
  expect([oversized.status, oversized.text.includes('could not be read'), given]).toEqual([
    400,
    true,
    undefined,
  ]);
  await browser.post('/auth/account/create', { email: 'other@example.com' });
  expect([given.email, await accountOf(browser), steps(site)]).toEqual([
    national.email,
    'n',
    ['pending', 'invalid_form', 'created sign_up', 'sign_in'],
  ]);
});

it('never calls match for SOP1, and lets verify refuse them with a page', async () => {
  const verify = (_credentials, user) => {
    if (user.level === 'SOP1') throw new UaePassError('level_too_low', 'The account is verified.');
  };
  const site = await startAccountSite({ accounts: { verify } });
  const response = await (await site.signedIn('unverified')).post('/auth/account/link', SAM);
  expect([site.calls, response.status, headingOf(response)]).toEqual([
    ['find'],
    403,
    'Your account needs a higher level',
  ]);
});

it.each([
  ['a match', { emiratesId: national.idn }],
  ['credentials', { username: 'sam' }],
])('never overwrites a link that %s would reach, and gives a way on', async (_title, keys) => {
  const site = await startAccountSite({ rows: [{ id: 1, uuid: resident.uuid, ...keys }] });
  const browser = site.visitor();
  const back = await site.simulator.signIn(browser);
  const page = keys.username ? await browser.post('/auth/account/link', SAM) : back;
  expect([page.status, site.lastCode(), actionsOf(page)]).toEqual([409, 'account_taken', ['logout']]);
  expect([site.links(), await accountOf(browser)]).toEqual([[[1, resident.uuid]], null]);
  // Only a form can end another way.
  expect(page.text.includes('>Try again<')).toBe(!!keys.username);
});

it('says so when the person was linked to another account while the page was open', async () => {
  const site = await startAccountSite({ rows: [{ id: 1, username: 'sam' }] });
  const [first, second, third] = [await site.signedIn(), await site.signedIn(), await site.signedIn()];
  await first.post('/auth/account/create');
  expect([
    (await second.post('/auth/account/link', SAM)).status,
    site.lastCode(),
    await accountOf(second),
  ]).toEqual([409, 'already_linked', null]);
  await third.post('/auth/account/create');
  expect([await accountOf(third), site.calls.filter((name) => /link|create/.test(name))]).toEqual([
    'new-1',
    ['create'],
  ]);
});

it('takes an instance of a class, whose link throws when a second tab has just made the same link', async () => {
  class Table {
    linked = undefined;
    find() {
      return this.linked;
    }
    match = () => [{ id: 1, label: 'One' }];
    link(id) {
      this.linked = id;
      throw new Error('UNIQUE constraint failed');
    }
  }
  const site = await startSite({ accounts: new Table() });
  expect(await (await site.signedIn()).who()).toBe(national.uuid);
});

it('stores nothing when the person gives up, and signs them out of UAE PASS', async () => {
  const site = await startAccountSite();
  const browser = await site.signedIn();
  const kept = browser.copy();
  expect((await browser.post('/auth/logout')).headers.location).toContain('/idshub/logout');
  expect([steps(site), site.events.at(-1).uuid, [...browser.cookies]]).toEqual([
    ['pending', 'abandoned', 'sign_out'],
    national.uuid,
    [],
  ]);
  expect([(await kept.post('/auth/account/create')).status, site.rows]).toEqual([400, []]);
});

it('takes a bearer token only for a linked person, and links nobody', async () => {
  const routes = (app) =>
    app.get('/api', requireBearer({ clientIds: ['simulator_mobile'] }), (req, res) =>
      res.json(req.uaePass.accountId),
    );
  const site = await startAccountSite({
    routes,
    rows: [
      { id: 1, uuid: national.uuid },
      { id: 2, emiratesId: resident.idn },
    ],
  });
  const call = async (token) => (await site.visitor().get('/api', { authorization: `Bearer ${token}` })).body;
  const token = site.simulator.issueToken();
  expect([await call(token), (await call(site.simulator.issueToken('resident'))).error]).toEqual([
    1,
    'not_registered',
  ]);
  delete site.rows[0].uuid;
  expect([(await call(token)).error, new Set(site.calls)]).toEqual(['not_registered', new Set(['find'])]);
});

it.each([
  ['none', undefined],
  ['urlencoded', express.urlencoded({ extended: true })],
  ['JSON alone', express.json()],
  ['text', express.text({ type: '*/*' })],
  ['raw', express.raw({ type: '*/*' })],
])('gives the page again for each bad field, and then links, with the parser: %s', async (_title, parser) => {
  const site = await startAccountSite({
    rows: [{ id: 1, username: 'sam' }],
    before: (app) => parser && app.use(parser),
  });
  const browser = await site.signedIn();
  for (const [form, message] of [
    [{ username: ' ', password: 'x' }, 'Enter your username'],
    [undefined, 'Enter your username'],
    [{ username: '"><b>', password: '' }, 'Enter your password'],
    ['username=sam&username=sam&password=x', 'sent twice'],
    ['username=sam&password=x&password=y', 'sent twice'],
    [{ username: 'x'.repeat(257), password: 'x' }, 'too long'],
    [{ username: 'sam', password: 'x'.repeat(1025) }, 'too long'],
    [{ username: 'sam', password: 'x'.repeat(50_000) }, 'too long'],
  ]) {
    const { status, text } = await browser.post('/auth/account/link', form);
    expect([status, text.includes(message), text.includes('"><b>'), actionsOf({ text })[0]]).toEqual([
      400,
      true,
      false,
      'account/link',
    ]);
  }
  expect(site.calls).not.toContain('verify');
  await browser.post('/auth/account/link', { username: ' sam ', password: PASSWORD });
  expect(await accountOf(browser)).toBe(1);
});

it('gives one answer for a wrong name and a wrong password, and logs neither', async () => {
  const site = await startAccountSite({ rows: [{ id: national.idn, username: 'sam' }] });
  const browser = await site.signedIn();
  const name = await browser.post('/auth/account/link', { username: 'nobody', password: PASSWORD });
  const password = await browser.post('/auth/account/link', { username: 'sam', password: 'hunter2' });
  expect([name.status, name.text.replace('"nobody"', '"sam"')]).toEqual([400, password.text]);
  await browser.post('/auth/account/link', SAM);
  expect(steps(site)).toEqual([
    'pending',
    'wrong_credentials',
    'wrong_credentials',
    'linked credentials',
    'sign_in',
  ]);
  expect(JSON.stringify(site.events) + password.text).not.toMatch(/hunter2|horse|nobody|784190000000011/);
});

const FAULTS = { throws: () => Promise.reject(new Error('down')), hangs: () => new Promise(() => {}) };
it.each([
  ...['find', 'match', 'verify', 'link', 'create'].flatMap((name) =>
    Object.entries(FAULTS).map(([how, hook]) => [name, how, hook]),
  ),
  ...[
    ...[true, false, '', NaN, { id: 1 }, [1]].map((answer) => ['find', answer]),
    ...[undefined, { id: 1, label: 'a' }, [1], [{ id: 1 }], [{ label: 'a' }], [null]].map((answer) => [
      'match',
      answer,
    ]),
    ...[true, '', { id: 1 }].map((answer) => ['verify', answer]),
    ...[undefined, 1, { changes: 0 }].map((answer) => ['link', answer]),
    ...[undefined, true, { id: 1 }].map((answer) => ['create', answer]),
  ].map(([name, answer]) => [name, `gives ${JSON.stringify(answer)}`, () => answer]),
])('admits nobody and creates nothing when %s %s', async (name, how, hook) => {
  const hookTimeoutMs = how === 'hangs' ? 100 : undefined;
  const site = await startAccountSite({
    rows: [{ id: 1, username: 'sam' }],
    accounts: { [name]: hook },
    hookTimeoutMs,
  });
  const browser = site.visitor();
  let response = await site.simulator.signIn(browser);
  if (response.status === 302)
    response = await browser.post(`/auth/account/${name === 'create' ? name : 'link'}`, SAM);
  expect([response.status, site.events.at(-1).message]).toEqual([
    how === 'hangs' ? 503 : 500,
    expect.stringContaining(`accounts.${name}`),
  ]);
  expect([await accountOf(browser), site.links(), response.text.includes('Try again')]).toEqual([
    null,
    [],
    true,
  ]);
});

it.each([
  [{ choose: 2 }, 'national', 2],
  [SAM, 'resident', 3],
  ['create', 'visitor', 'new-3'],
])("takes a test through the page in one call of the simulator's, with %j", async (account, person, id) => {
  const site = await startAccountSite({ rows: [...twins(), { id: 3, username: 'sam' }], authPath: '/id' });
  for (const agent of [supertest.agent(site.url), supertest.agent(site.url)]) {
    const { headers } = await site.simulator.signIn(agent, person, { account, authPath: '/id' });
    expect([headers.location, await accountOf(agent)]).toEqual(['/', id]);
  }
});

it.each([
  ['refuses', () => Promise.reject(new UaePassError('not_registered', 'No.', { cause: 1 })), 403],
  ['hangs', () => new Promise(() => {}), 503],
  ['gives nonsense', () => true, 500],
])('admits nobody when create has stored a link and then %s', async (_title, end, status) => {
  const create = (user) => (site.rows.push({ id: 1, uuid: user.uuid }), end());
  const site = await startAccountSite({ accounts: { create }, hookTimeoutMs: 300 });
  const browser = await site.signedIn();
  expect([(await browser.post('/auth/account/create')).status, await browser.who()]).toEqual([status, 401]);
});

it('takes null from find for nobody, and admits someone whom another tab links between find and match', async () => {
  let linked = null;
  const site = await startAccountSite({
    ways: [],
    accounts: { find: () => linked, match: () => ((linked = 5), []) },
  });
  expect(await accountOf(await site.signedIn())).toBe(5);
});

it('spends a pending person once when two requests have both read them', async () => {
  const waiting = [];
  const verify = () => new Promise((go) => waiting.push(go) === 2 && waiting.forEach((one) => one(1)));
  const site = await startAccountSite({ rows: [{ id: 1 }], accounts: { verify } });
  const browser = await site.signedIn();
  const replies = await Promise.all(
    [browser.copy(), browser.copy()].map((tab) => tab.post('/auth/account/link', SAM)),
  );
  expect({
    statuses: replies.map(({ status }) => status),
    links: site.calls.filter((name) => name === 'link').length,
    sessions: (await site.auth.listSessions(PEOPLE.national.uuid)).length,
  }).toEqual({ statuses: [303, 303], links: 1, sessions: 1 });
});

it('counts the ten minutes from when UAE PASS vouched for the person', async () => {
  const site = await startAccountSite({ accounts: { match: () => (travel(2 * MINUTE), []) } });
  const browser = await site.signedIn();
  travel(8 * MINUTE);
  expect([(await browser.post('/auth/account/create')).status, site.rows]).toEqual([400, []]);
});
