import { describe, expect, it } from 'vitest';
import { checkRegistration, checkSecret } from '../../../src/cli/doctor/check-client.js';
import { readConfig } from '../../../src/cli/settings/config.js';
import { createRuntime } from '../../../src/middleware/setup/runtime.js';
import { readSettings } from '../../../src/middleware/setup/settings.js';
import { startSimulator } from '../../../src/simulator/index.js';
import { OTHER_ANSWERS, USUAL } from '../../support/answers.js';
import { travel } from '../../support/clock.js';
import { startFaceSite } from '../../support/face.js';
import { PEOPLE, testSimulator } from '../../support/simulator.js';
import { visitor } from '../../support/visitor.js';

const REPORT = { version: 1, environment: 'staging', date: '2026-01-31', claims: null, ...USUAL };

/** The options that a line of .env gives. */
function optionsFor(simulator, line) {
  const { auth } = readConfig({
    UAEPASS_URL: simulator.url,
    ...Object.fromEntries(line ? [line.split('=')] : []),
  });
  const { baseUrl, ...options } = auth;
  return options;
}

describe('the product, whichever way UAE PASS goes', () => {
  it.each([['nothing differs', USUAL], ...OTHER_ANSWERS])(
    'signs in, confirms and signs out when %s',
    async (_name, like, setting) => {
      const simulator = await testSimulator({ like });
      const app = await startFaceSite({ simulator, ...optionsFor(simulator, setting) });
      const browser = app.visitor();

      await browser.get(await app.begin(browser, { outcome: 'cancel' }));
      // A name that nobody has reported cannot be told from a failure.
      const cancelled = like.cancel?.error === 'user_left' ? 'request_rejected' : 'cancelled';
      expect([app.lastCode(), await browser.who()]).toEqual([cancelled, 401]);

      await simulator.signIn(browser, 'national');
      expect(await browser.who()).toBe(PEOPLE.national.uuid);

      await simulator.confirmWithFace(browser, await browser.post('/pay'), 'cancel');
      expect(app.lastCode()).toBe('face_cancelled');
      await simulator.confirmWithFace(browser, await browser.post('/pay'), 'mismatch');
      expect([app.lastCode(), app.done]).toEqual(['face_mismatch', []]);
      await simulator.confirmWithFace(browser, await browser.post('/pay'));
      expect(app.done).toHaveLength(1);

      const { location } = (await browser.post('/auth/logout')).headers;
      const back = (await visitor(simulator.url).get(location)).headers.location;
      expect([await browser.who(), back]).toEqual([
        401,
        like.logoutReturns === false ? undefined : `${app.url}/`,
      ]);
    },
  );

  // Only a live face check can show that its uuid differs.
  it.each(OTHER_ANSWERS.filter(([, like, setting]) => setting && !('faceSameUuid' in like)))(
    'has plain doctor name the setting when %s',
    async (_name, like, setting) => {
      const simulator = await testSimulator({ like });
      async function failures(line) {
        const runtime = createRuntime(
          readSettings({ baseUrl: 'http://localhost:3000', ...optionsFor(simulator, line) }),
        );
        const check = { runtime, client: runtime.client, id: 'simulator_web', face: false };
        const findings = [await checkRegistration(check), await checkSecret(check)];
        runtime.sessions.store.close();
        return findings.filter(({ level }) => level !== 'ok').map(({ text }) => text);
      }
      expect(await failures()).toEqual([expect.stringContaining(setting.split('=')[0])]);
      expect(await failures(setting)).toEqual([]);
    },
  );

  it('lets nobody in twice on a code that works twice', async () => {
    const app = await startFaceSite({ simulator: await testSimulator({ like: { codeSingleUse: false } }) });
    const [browser, thief] = [app.visitor(), app.visitor()];
    const callback = await app.begin(browser);
    await browser.get(callback);
    const theirs = new URL(await app.begin(thief));
    theirs.searchParams.set('code', new URL(callback).searchParams.get('code'));
    await thief.get(theirs.href);
    expect([await browser.who(), await thief.who()]).toEqual([PEOPLE.national.uuid, 401]);
  });
});

describe('like', () => {
  it('takes a late code if UAE PASS did, and still has the expired-code fault', async () => {
    const app = await startFaceSite({
      simulator: await testSimulator({ like: { lateCode: { status: 200 } } }),
    });
    const browser = app.visitor();
    await app.simulator.signIn(browser, 'national', { fault: 'expired-code' });
    expect(app.lastCode()).toBe('code_rejected');
    const callback = await app.begin(browser);
    travel(30_000);
    await browser.get(callback);
    expect(await browser.who()).toBe(PEOPLE.national.uuid);
  });

  it('gives the claims that were seen, and no Emirates ID to a visitor', async () => {
    const claims = { uuid: 'string', idn: 'string', unifiedId: 'number', dob: 'string' };
    const simulator = await testSimulator({ like: { claims } });
    const authorization = `Bearer ${simulator.issueToken('visitor')}`;
    expect((await visitor(simulator.url).get('/idshub/userinfo', { authorization })).body).toEqual({
      uuid: PEOPLE.visitor.uuid,
      unifiedId: 1000004,
      dob: 'simulated',
    });
  });

  it('keeps to its own guess where a report has no answer', async () => {
    const empty = Object.fromEntries(Object.keys(USUAL).map((key) => [key, null]));
    const like = {
      ...REPORT,
      ...empty,
      tokenRequests: { multipart: null, 'multipart-body': null, form: null },
    };
    const app = await startFaceSite({ simulator: await testSimulator({ like }) });
    expect(await (await app.signedIn()).who()).toBe(PEOPLE.national.uuid);
  });

  it.each([
    ['a newer version', { ...REPORT, version: 2, more: true }, /version 2, newer.*Upgrade/],
    ['a wrong type', { ...REPORT, pkceEnforced: 'yes' }, /damaged[^]*pkceEnforced/],
    ['a lost answer', { ...REPORT, cancel: undefined }, /damaged[^]*cancel/],
    ['a misspelt switch', { pkceEnforsed: false }, /damaged[^]*pkceEnforsed/],
    ['an impossible status', { lateCode: { status: 302 } }, /damaged[^]*lateCode\.status/],
    ['nothing in it', {}, /no answer/],
    ['null in its place', null, /damaged/],
    ['a path in its place', 'report.json', /parsed report/],
  ])('refuses a report with %s', async (_name, like, reason) => {
    await expect(startSimulator({ like })).rejects.toThrow(reason);
  });
});
