import { describe, expect, it } from 'vitest';
import { requireBearer, requireSignIn } from '../../../src/index.js';
import { startSite } from '../../support/apps.js';
import { PEOPLE } from '../../support/simulator.js';

const GENERAL = 'urn:uae:digitalid:profile:general';
const [IN, LEVEL, VISITOR, NATIONAL] = ['in', 'level_too_low', 'visitors_not_allowed', 'nationals_only'];

// The columns: national (SOP3), resident (SOP2), unverified (SOP1), visitor (SOP3), unverified visitor (SOP1).
const TABLE = [
  [{}, [IN, IN, IN, IN, IN]],
  [{ minLevel: 'SOP1' }, [IN, IN, IN, IN, IN]],
  [{ minLevel: 'SOP2' }, [IN, IN, LEVEL, IN, LEVEL]],
  [{ minLevel: 'SOP3' }, [IN, LEVEL, LEVEL, IN, LEVEL]],
  [{ visitors: false }, [IN, IN, IN, VISITOR, LEVEL]],
  [{ minLevel: 'SOP2', visitors: false }, [IN, IN, LEVEL, VISITOR, expect.stringMatching(/level|visitors/)]],
  [{ nationalsOnly: true }, [IN, NATIONAL, NATIONAL, NATIONAL, NATIONAL]],
];

async function forEveryone(verdictFor) {
  const verdicts = [];
  for (const person of Object.keys(PEOPLE)) verdicts.push(await verdictFor(person));
  return verdicts;
}

describe.each(TABLE)('every person against %j', (rules, expected) => {
  it('for the whole app, where a refused person gets no session', async () => {
    const site = await startSite(rules);
    const verdicts = await forEveryone(async (person) => {
      const browser = site.visitor();
      const { status } = await site.simulator.signIn(browser, person);
      const verdict = site.lastCode() ?? IN;
      expect([status, await browser.who()]).toEqual(verdict === IN ? [302, PEOPLE[person].uuid] : [403, 401]);
      expect(browser.names('sid')).toHaveLength(verdict === IN ? 1 : 0);
      return verdict;
    });
    expect(verdicts).toEqual(expected);
  });

  it('for one route, where a refused person stays signed in', async () => {
    const site = await startSite({
      routes: (app) => app.get('/one', requireSignIn(rules), (_req, res) => res.send()),
    });
    const verdicts = await forEveryone(async (person) => {
      const browser = await site.signedIn(person);
      const { status } = await browser.get('/one');
      expect([status, await browser.who()]).toEqual([site.lastCode() ? 403 : 200, PEOPLE[person].uuid]);
      return site.lastCode() ?? IN;
    });
    expect(verdicts).toEqual(expected);
  });

  it.each(['app', 'route'])("for a bearer token, as the %s's rules", async (where) => {
    const guard = requireBearer({ clientIds: ['simulator_mobile'], ...(where === 'route' && rules) });
    const routes = (app) => app.get('/one', guard, (_req, res) => res.json({}));
    const site = await startSite({ routes, ...(where === 'app' && rules) });
    const verdicts = await forEveryone(async (person) => {
      const token = site.simulator.issueToken(person, { scope: `${GENERAL} ${GENERAL}:profileType` });
      const { status, body } = await site.visitor().get('/one', { authorization: `Bearer ${token}` });
      expect(status).toBe(body.error ? 403 : 200);
      return body.error ?? IN;
    });
    expect(verdicts).toEqual(expected);
  });
});

it('recognises a verified visitor without profileType', async () => {
  const site = await startSite({ scope: GENERAL, visitors: false, minLevel: 'SOP2' });
  await site.signedIn('visitor');
  expect(site.lastCode()).toBe(VISITOR);
});

it("does not take an unverified account's word that it is a national", async () => {
  const site = await startSite({ nationalsOnly: true });
  await site.signedIn({ userType: 'SOP1', nationalityEN: 'ARE' });
  expect(site.lastCode()).toBe(NATIONAL);
});

it.each([
  [{}, `${GENERAL} ${GENERAL}:profileType ${GENERAL}:unifiedId`],
  [{ visitors: false }, `${GENERAL} ${GENERAL}:profileType`],
  [{ visitors: false, minLevel: 'SOP2' }, GENERAL],
])('asks for no more scope than %j needs', async (rules, scope) => {
  const { location } = (await (await startSite(rules)).visitor().get('/auth/login')).headers;
  expect(new URL(location).searchParams.get('scope')).toBe(scope);
});

it.each([
  ['en', 'Permits'],
  ['ar', 'التصاريح'],
])('names the service and offers to sign out of UAE PASS, in %s', async (language, name) => {
  const site = await startSite({ minLevel: 'SOP3', serviceName: { en: 'Permits', ar: 'التصاريح' } });
  const browser = site.visitor({ 'accept-language': language });
  const { text } = await site.simulator.signIn(browser, 'resident');
  expect(text).toContain(name);
  expect(text).toContain('<form method="post" action="/auth/logout">');
  expect((await browser.post('/auth/logout')).headers.location).toContain('/idshub/logout');
});

it('signs the first person out even when the second is refused', async () => {
  const site = await startSite({ minLevel: 'SOP2' });
  const browser = await site.signedIn('national');
  await site.simulator.signIn(browser, 'unverified');
  expect(await browser.who()).toBe(401);
});

it('keeps out an SOP1 account whose scope cannot show whether it is a visitor', async () => {
  const guard = requireBearer({ clientIds: ['simulator_mobile'], visitors: false });
  const site = await startSite({ routes: (app) => app.get('/one', guard, (_req, res) => res.json({})) });
  const token = site.simulator.issueToken('unverified-visitor', { scope: GENERAL });
  const { status, body } = await site.visitor().get('/one', { authorization: `Bearer ${token}` });
  expect([status, body.error]).toEqual([403, 'insufficient_scope']);
  await expect(startSite({ scope: GENERAL, visitors: false })).rejects.toThrow('scope must include');
});

it.each(['app', 'route'])(
  'asks for an upgrade when the %s keeps visitors out and an SOP1 profile cannot say',
  async (where) => {
    const routes = (app) => app.get('/one', requireSignIn({ visitors: false }), (_req, res) => res.send());
    const site = await startSite({ routes, ...(where === 'app' && { visitors: false }) });
    const browser = site.visitor();
    const url = new URL((await browser.get('/auth/login')).headers.location);
    url.searchParams.set('scope', GENERAL);
    const back = await browser.get(
      site.simulator.authorize(url.href, { person: { userType: 'SOP1', profileType: '2' } }),
    );
    const { status, text } = where === 'app' ? back : await browser.get('/one');
    expect([status, site.lastCode(), text.includes('Upgrade your account')]).toEqual([403, LEVEL, true]);
  },
);

it.each([
  [{ userType: 'SOP1', profileType: '2' }, { visitors: false }, VISITOR],
  [{ userType: 'SOP1', profileType: '3' }, { visitors: false }, LEVEL],
  [{ userType: 'SOP1', gender: '1' }, { visitors: false }, LEVEL],
  [{ userType: 'SOP3', profileType: '2', nationalityEN: 'ARE' }, { nationalsOnly: true }, NATIONAL],
])('refuses %j under %j', async (person, rules, code) => {
  const site = await startSite(rules);
  await site.signedIn(person);
  expect(site.lastCode()).toBe(code);
});
