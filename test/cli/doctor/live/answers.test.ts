import Provider from 'oidc-provider';
import { describe, expect, it } from 'vitest';
import { GENERAL, OTHER_ANSWERS, USUAL } from '../../../support/answers.js';
import { travel } from '../../../support/clock.js';
import { checkSimulator, follow, startCheck } from '../../../support/live-check.js';
import { listen } from '../../../support/servers.js';
import { json, PEOPLE } from '../../../support/simulator.js';

const callsTo = (simulator) =>
  ['/token', '/userinfo', '/introspect'].map((path) => simulator.sent(path).length);
const unanswered = (report) => Object.keys(report).filter((key) => report[key] === null);

/** Answers the token requests with these numbers, counted from 1. */
const onTokenRequests = (numbers, handler) => (simulator) =>
  simulator.answer('/token', (req, res, usual) =>
    numbers.includes(simulator.sent('/token').length) ? handler(req, res, usual) : usual(),
  );

describe('against the simulator', () => {
  it('answers every question with one approval, one face check, one cancel and 14 calls', async () => {
    const { report, table, asked, simulator } = await checkSimulator();
    expect(report).toEqual({
      ...USUAL,
      version: 1,
      environment: 'simulator',
      date: expect.stringMatching(/^\d{4}-\d\d-\d\d$/),
      claims: {
        ...Object.fromEntries(Object.keys(PEOPLE.national).map((name) => [name, 'string'])),
        amr: 'array',
      },
    });
    expect(asked).toEqual(['Sign in', 'Confirm with your face', 'Cancel a sign-in']);
    expect(callsTo(simulator)).toEqual([11, 2, 1]);
    expect(table).not.toMatch(/differs|not answered|UAEPASS_/);
  });

  it.each(OTHER_ANSWERS)('sees that %s', async (_name, like, setting) => {
    const { report, table } = await checkSimulator({ like });
    expect(report).toEqual({ ...report, ...USUAL, ...like });
    expect(table).toContain('differs');
    expect(table.match(/UAEPASS_\w+=\S+/g) ?? []).toEqual(setting ? [setting] : []);
  });

  it.each([
    ['no', []],
    ['most', OTHER_ANSWERS.filter(([name]) => name !== 'PKCE is refused')],
    ['the first few', OTHER_ANSWERS.slice(0, 4)],
    ['the claims', OTHER_ANSWERS.filter(([name]) => name === 'the claims differ')],
  ])(
    'gives a report that survives the round trip through like, with %s switches set',
    async (_name, answers) => {
      const { report } = await checkSimulator({
        like: Object.assign({ ...USUAL }, ...answers.map(([, like]) => like)),
      });
      const again = await checkSimulator({ like: JSON.parse(JSON.stringify(report)) });
      expect(report.scopes).not.toBeNull();
      expect({ ...again.report, date: report.date }).toEqual(report);
    },
  );

  it('finds its way when the scope, PKCE and two styles are all refused', async () => {
    const needy = OTHER_ANSWERS.filter(([, , setting]) => setting);
    const like = Object.assign({}, ...needy.map(([, switches]) => switches));
    const { report, table, pages } = await checkSimulator({ like });
    expect(report).toEqual({ ...report, ...USUAL, ...like });
    expect(pages[1].text).toMatch(/Step 1 of 9, round 2[^]*invalid_scope/);
    expect(table.match(/UAEPASS_\w+/g)).toEqual([
      'UAEPASS_TOKEN_REQUEST',
      'UAEPASS_PKCE',
      'UAEPASS_SCOPE',
      'UAEPASS_FACE_MATCH',
    ]);
  });

  it('names a setting that an app which bars visitors can take, when their scope is refused', async () => {
    const like = { scopes: { [`${GENERAL}:profileType`]: false }, scopeRefused: true };
    const env = { UAEPASS_VISITORS: 'false' };
    expect((await checkSimulator({ like, env })).table).toContain('UAEPASS_MIN_LEVEL=SOP2');
    const { report } = await checkSimulator({ like, env: { ...env, UAEPASS_MIN_LEVEL: 'SOP2' } });
    expect(report.scopeRefused).toBe(false);
  });

  it('says to turn PKCE back on if it is off and works', async () => {
    const { report, table } = await checkSimulator({ env: { UAEPASS_PKCE: 'false' } });
    expect([report.pkceEnforced, table]).toEqual([true, expect.stringContaining('UAEPASS_PKCE=true')]);
  });

  it.each([
    ['the token endpoint', '/token', 'code_verifier', json(400, { error: 'invalid_grant' })],
    ['an error page', '/oauth2/authorize', 'code_challenge', json(400, {})],
  ])('sees PKCE refused by %s', async (_where, path, parameter, refuse) => {
    const { report } = await checkSimulator({
      like: { tokenRequests: { 'multipart-body': false, form: false } },
      prepare: (simulator) =>
        simulator.answer(path, (req, res, usual) =>
          req.url.includes(parameter) ? refuse(req, res) : usual(),
        ),
    });
    expect(report).toMatchObject({ pkceAccepted: false, pkceEnforced: null, codeSingleUse: true });
  });
});

describe('it never guesses', () => {
  it.each([
    ['Try PKCE', 'skip', ['pkceEnforced']],
    ['Send a code late', 'skip', ['lateCode']],
    ['Confirm with your face', 'skip', ['faceSameUuid']],
    ['Confirm with your face', { outcome: 'cancel' }, ['faceSameUuid']],
    ['Confirm with your face', { outcome: 'failed' }, ['faceSameUuid']],
    ['Confirm with your face', { outcome: 'mismatch' }, ['faceSameUuid']],
    ['Sign out', 'skip', ['cancel', 'logoutReturns']],
    ['Was your face scanned?', 'skip', ['faceSameUuid']],
    ['Send a correct request', 'skip', ['pkceEnforced', 'lateCode', 'clientCheckedFirst']],
    ['Send a wrong secret', 'skip', ['clientCheckedFirst']],
  ])('"%s" met with %j leaves %j not answered', async (step, choice, keys) => {
    const { report, failures } = await checkSimulator({ choices: { [step]: choice } });
    expect({ unanswered: unanswered(report), failures }).toEqual({ unanswered: keys, failures: [] });
  });

  it('leaves the other styles open when their step is skipped', async () => {
    const { report } = await checkSimulator({ choices: { 'Try the other token requests': 'skip' } });
    expect(report.tokenRequests).toEqual({ multipart: true, 'multipart-body': null, form: null });
  });

  it('leaves out introspection and the face check unless they are configured', async () => {
    const { report, simulator, pages } = await checkSimulator({
      env: { UAEPASS_BEARER_CLIENT_IDS: '', UAEPASS_CLIENT_ID: 'sandbox_stage' },
    });
    expect({ unanswered: unanswered(report), calls: callsTo(simulator) }).toEqual({
      unanswered: ['clientCheckedFirst', 'introspection', 'faceSameUuid'],
      calls: [8, 1, 0],
    });
    expect(pages[0].text).toContain('Step 1 of 7');
  });

  it('asks no face check of an SOP1 account', async () => {
    const { report, table } = await checkSimulator({ person: 'unverified' });
    expect([unanswered(report), table]).toEqual([['faceSameUuid'], expect.stringContaining('SOP2 or above')]);
  });

  it.each([
    ['a cancel', { choices: { 'Sign in': { outcome: 'cancel' } } }, 0, 'access_denied'],
    ['a wrong secret', { env: { UAEPASS_CLIENT_SECRET: 'wrong' } }, 1, 'Check UAEPASS_CLIENT_SECRET'],
    ['an outage', { prepare: (one) => one.answer('/token', json(503, {})) }, 3, 'no usable reply: 503'],
    [
      'a time-out',
      { env: { UAEPASS_TIMEOUT_MS: '20' }, prepare: (one) => one.answer('/token', () => {}) },
      expect.any(Number),
      '20 ms',
    ],
    [
      'every request being refused',
      { prepare: (one) => one.answer('/token', json(400, { error: 'invalid_request' })) },
      6,
      'refused with 400',
    ],
  ])('says nothing about codes after %s', async (_name, scene, calls, note) => {
    const { report, table, simulator } = await checkSimulator(scene);
    const answered = Object.keys(USUAL).filter((key) => report[key] !== null);
    expect(answered.filter((key) => key !== 'cancel')).toEqual(['tokenRequests', 'logoutReturns']);
    expect(Object.values(report.tokenRequests)).toEqual([null, null, null]);
    expect([callsTo(simulator), table]).toEqual([[calls, 0, 0], expect.stringContaining(note)]);
  });

  it('does not take a refused request for a cancel', async () => {
    const { report } = await checkSimulator({
      like: { pkceAccepted: false },
      choices: { 'Sign in': 'skip' },
    });
    expect(report.cancel).toBeNull();
  });

  it('takes no outage for a refusal', async () => {
    const { report } = await checkSimulator({
      prepare(simulator) {
        simulator.answer('/token', (req, res, usual) =>
          simulator.sent('/token').length > 1 ? json(429, { error: 'slow_down' })(req, res) : usual(),
        );
        for (const path of ['/userinfo', '/introspect']) simulator.answer(path, json(502, {}));
      },
    });
    expect(report.tokenRequests).toEqual({ multipart: true, 'multipart-body': null, form: null });
    expect(unanswered(report).join()).toBe(
      'pkceEnforced,codeSingleUse,lateCode,clientCheckedFirst,claims,introspection,faceSameUuid',
    );
  });

  it('takes a 500 for no answer, but still finds the style that works', async () => {
    const { report, table } = await checkSimulator({
      prepare: (simulator) =>
        simulator.answer('/token', (req, res, usual) =>
          req.url.includes('?') ? json(500, {})(req, res) : usual(),
        ),
    });
    expect(report.tokenRequests).toEqual({ multipart: null, 'multipart-body': true, form: true });
    expect(table).toContain('UAEPASS_TOKEN_REQUEST=multipart-body');
  });

  it('does not blame PKCE for one cancel that is called invalid_request', async () => {
    let times = 0;
    const { report } = await checkSimulator({
      like: { cancel: { error: 'invalid_request', state: true } },
      choices: { 'Confirm with your face': 'skip' },
      answer: () => (times++ === 0 ? { outcome: 'cancel' } : { person: 'national' }),
    });
    expect(report.pkceAccepted).toBe(true);
  });

  it('does not call a code single-use if it may only have been late', async () => {
    const { report } = await checkSimulator({
      like: { codeSingleUse: false },
      prepare: (simulator) => simulator.answer('/introspect', (_req, _res, usual) => usual(travel(10_000))),
    });
    expect(report.codeSingleUse).toBeNull();
  });

  it('does not call a scope granted if the token reply names none', async () => {
    const { report, table } = await checkSimulator({
      prepare: onTokenRequests([1], json(200, { access_token: 'a' })),
    });
    expect(Object.values(report.scopes)).toEqual([null, null, null]);
    expect(table).toMatch(/every scope asked for +not answered/);
  });
});

it('reads oidc-provider, which shares no code with the simulator', async () => {
  const { server, url } = await listen();
  const live = await startCheck({
    UAEPASS_URL: url,
    UAEPASS_CLIENT_ID: 'portal',
    UAEPASS_CLIENT_SECRET: 'portal-secret',
    UAEPASS_SCOPE: `openid ${GENERAL} unheard-of`,
    UAEPASS_BEARER_CLIENT_IDS: 'portal',
  });
  const provider = new Provider(url, {
    clients: [
      {
        client_id: 'portal',
        client_secret: 'portal-secret',
        redirect_uris: [live.check.runtime.redirectUri.href],
      },
    ],
    routes: Object.fromEntries(
      Object.entries({
        authorization: 'authorize',
        token: 'token',
        userinfo: 'userinfo',
        introspection: 'introspect',
      }).map(([name, path]) => [name, `/idshub/${path}`]),
    ),
    features: { introspection: { enabled: true } },
    claims: { openid: ['sub'], [GENERAL]: ['uuid', 'userType'] },
    pkce: { required: () => true },
    ttl: { AuthorizationCode: 60 },
    findAccount: (_context, accountId) => ({
      accountId,
      claims: () => ({ ...PEOPLE.national, sub: accountId }),
    }),
  }).callback();
  let cancelling = false;
  server.on('request', (req, res) => {
    // Its sign-out takes other parameters, so it is left at 404 and its session is dropped here.
    if (req.url.startsWith('/idshub/logout')) cancelling = true;
    if (cancelling && req.url.startsWith('/idshub/authorize?')) delete req.headers.cookie;
    if (cancelling && /^\/interaction\/[^/]+$/.test(req.url)) req.url += '/abort';
    provider(req, res);
  });

  await follow(live.link, {
    answer: (_step, { text }) => ({ prompt: /name="prompt" value="(\w+)"/.exec(text)[1], login: 'sample' }),
  });
  expect(live.report).toMatchObject({
    tokenRequests: { multipart: false, 'multipart-body': false, form: true },
    pkceAccepted: true,
    pkceEnforced: true,
    codeSingleUse: true,
    lateCode: { status: 200 },
    clientCheckedFirst: true,
    scopes: { openid: true, [GENERAL]: true, 'unheard-of': false },
    scopeRefused: false,
    claims: { sub: 'string', uuid: 'string', userType: 'string' },
    cancel: { error: 'access_denied', state: true },
    logoutReturns: false,
    introspection: true,
    faceSameUuid: null,
  });
});
