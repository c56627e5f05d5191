// Providers that behave unlike the simulator. Each has led the check to a verdict that it had not earned.
import { describe, expect, it } from 'vitest';
import { GENERAL, USUAL, VISITOR_SCOPES } from '../../../support/answers.js';
import { headingOf } from '../../../support/apps.js';
import { checkSimulator } from '../../../support/live-check.js';
import { json, PEOPLE } from '../../../support/simulator.js';

const html = (status) => (_req, res) =>
  res.writeHead(status, { 'content-type': 'text/html' }).end('<h1>Blocked</h1>');
const redirect = (res, location) => res.writeHead(302, { location }).end();
const queryOf = (req) => new URL(req.url, 'http://provider.invalid').searchParams;
const hasWrongSecret = ({ headers }) =>
  !/(_secret|:sandbox_stage)$/.test(atob(headers.authorization.slice('Basic '.length)));

const BLOCKS = [
  ['a bare 401', json(401, {})],
  ['401 invalid_client', json(401, { error: 'invalid_client' })],
  ['an HTML 403', html(403)],
  ['a JSON 403 that is not OAuth', json(403, { error: 'Forbidden' })],
  ['400 invalid_grant', json(400, { error: 'invalid_grant' })],
];

/** Once `trigger(req, count)` is true of a token request, `block` answers all that follow it. */
const blocking = (trigger, block) => (simulator) => {
  let blocked = false;
  simulator.answer('/token', (req, res, usual) => {
    if (blocked) return block(req, res);
    blocked = trigger(req, simulator.sent('/token').length);
    usual();
  });
};

/** Changes the JSON of each good reply from this path. */
const rewriting = (path, change) => (simulator) =>
  simulator.answer(path, (_req, res, usual) => {
    res.json = (body) =>
      json(res.statusCode, res.statusCode === 200 ? { ...body, ...change } : body)(_req, res);
    usual();
  });

describe('a provider that blocks the client', () => {
  it.each(BLOCKS)('after a wrong secret, with %s, spoils no answer', async (_name, block) => {
    const { report, simulator } = await checkSimulator({
      like: { pkceEnforced: false },
      prepare: blocking(hasWrongSecret, block),
    });
    expect(report).toMatchObject({ ...USUAL, pkceEnforced: false });
    expect(simulator.sent('/token').map(hasWrongSecret).join()).toMatch(/^(false,)+true$/);
  });

  it.each(BLOCKS)('after the repeated code, with %s, earns no verdict from it', async (_name, block) => {
    const { report, table, simulator } = await checkSimulator({
      like: { pkceEnforced: false },
      prepare: blocking((_req, count) => count === 2, block),
    });
    expect(report).toMatchObject({
      tokenRequests: { multipart: true, 'multipart-body': null, form: null },
      pkceEnforced: null,
      codeSingleUse: null,
      lateCode: null,
      clientCheckedFirst: null,
      faceSameUuid: null,
    });
    expect(table).toContain('may have blocked the client');
    expect(simulator.sent('/token').filter(hasWrongSecret)).toEqual([]);
  });

  it('is never sent a wrong secret for the shared trial client', async () => {
    const { report, table, simulator } = await checkSimulator({
      env: { UAEPASS_CLIENT_ID: 'sandbox_stage' },
    });
    expect(report).toMatchObject({ pkceEnforced: true, clientCheckedFirst: null });
    expect(simulator.sent('/token').filter(hasWrongSecret)).toEqual([]);
    expect(table).toContain('shared trial client');
  });
});

it.each([...BLOCKS.slice(0, -1), ['an empty 400', json(400, {})], ['a page with status 200', html(200)]])(
  'takes %s for no answer, even if correct requests go on working',
  async (_name, block) => {
    const { report } = await checkSimulator({
      prepare: (simulator) =>
        simulator.answer('/token', (req, res, usual) =>
          // The second request repeats the code, and the first and the control are the correct ones.
          [1, 7].includes(simulator.sent('/token').length) ? usual() : block(req, res),
        ),
    });
    expect(report).toMatchObject({
      pkceEnforced: null,
      codeSingleUse: null,
      lateCode: null,
      clientCheckedFirst: null,
    });
    expect(report.tokenRequests).toEqual({ multipart: true, 'multipart-body': null, form: null });
  },
);

it('does not call PKCE enforced if the verifier can be left out', async () => {
  const { report } = await checkSimulator({
    prepare: (simulator) =>
      simulator.answer('/token', (req, res, usual) =>
        req.url.includes('code=') && !req.url.includes('code_verifier')
          ? json(200, { access_token: 'a' })(req, res)
          : usual(),
      ),
  });
  expect(report.pkceEnforced).toBe(false);
});

describe('a provider that answers the face client from its session', () => {
  const prepare = (simulator) =>
    simulator.answer('/oauth2/authorize', (req, res, usual) =>
      queryOf(req).has('username') ? redirect(res, simulator.authorize(simulator.url + req.url)) : usual(),
    );

  it('fails loudly when the tester says that there was no scan', async () => {
    const { report, table, asked, pages } = await checkSimulator({
      prepare,
      choices: { 'Was your face scanned?': 'no' },
    });
    expect(asked).not.toContain('Confirm with your face');
    expect(report.faceSameUuid).toBeNull();
    expect(table).toMatch(/Scans the face.* no +differs[^]*\nFAIL .*no face scan/);
    expect(pages.at(-1).text).toMatch(/Failed.*no face scan/);
  });

  it('is not passed while the question is open', async () => {
    const { report, table } = await checkSimulator({ prepare, until: 'Was your face scanned?' });
    expect(report.faceSameUuid).toBeNull();
    expect(table).toMatch(/Scans the face.* not answered/);
  });
});

describe('a code in place of the cancel', () => {
  const QUESTION = 'Did UAE PASS send you straight back?';

  it.each([
    ['comes back', (req, res) => redirect(res, queryOf(req).get('redirect_uri'))],
    ['ends on an error page', html(400)],
  ])('is reported as a kept session, after a sign-out that %s', async (_name, logout) => {
    const { report, table } = await checkSimulator({
      prepare: (simulator) => simulator.answer('/logout', logout),
    });
    expect(report.cancel).toBeNull();
    expect(table).toMatch(/Asks again after sign-out +no +differs[^]*\nFAIL .*kept its session/);
  });

  it.each([
    ['no', 'yes'],
    ['skip', 'not answered'],
  ])('is no failure if the tester approved it, and answers %s', async (choice, seen) => {
    const choices = { 'Cancel a sign-in': { person: 'national' }, [QUESTION]: choice };
    const { table, failures } = await checkSimulator({ choices });
    expect(failures).toEqual([]);
    expect(table).toMatch(new RegExp(`Asks again after sign-out +${seen}`));
  });

  it('shows nothing if the sign-out was skipped', async () => {
    const { table, pages } = await checkSimulator({ choices: { 'Sign out': 'skip' } });
    expect(pages.map(headingOf)).not.toContain(QUESTION);
    expect(table).toMatch(/Asks again after sign-out +not answered/);
  });
});

it('does not record an unfamiliar error as a cancel unless the tester cancelled', async () => {
  const like = { cancel: { error: 'unauthorized_client', state: true } };
  const { report, table } = await checkSimulator({ like, choices: { 'Did you cancel?': 'no' } });
  expect(report.cancel).toBeNull();
  expect(table).toMatch(/Asks again after sign-out +not answered/);
});

it.each([
  [{ userType: 'SOP4' }, 'userType'],
  [{ uuid: '' }, 'uuid'],
])('warns of a profile with %j, which nobody could sign in with', async (change, claim) => {
  const { table } = await checkSimulator({ prepare: rewriting('/userinfo', change) });
  expect(table).toMatch(new RegExp(`Warning: your app would refuse this person.*${claim}`));
  expect(table).not.toContain('needs a verified account');
});

describe('a token reply that lists only the general scope', () => {
  const prepare = rewriting('/token', { scope: GENERAL });

  it('counts a scope as granted when its claim comes', async () => {
    const { report, table } = await checkSimulator({ prepare });
    expect(report.scopes).toEqual(USUAL.scopes);
    expect(table).not.toContain('Not granted');
  });

  it('leaves a scope open for an account that may not have its claim', async () => {
    expect(PEOPLE['unverified-visitor']).not.toHaveProperty('profileType');
    const { report } = await checkSimulator({ prepare, person: 'unverified-visitor' });
    expect(VISITOR_SCOPES.map((scope) => report.scopes[scope])).toEqual([null, null]);
  });
});
