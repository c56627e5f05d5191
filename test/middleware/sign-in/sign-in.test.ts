import { inspect } from 'node:util';
import { describe, expect, it } from 'vitest';
import { headingOf, SECRET, startSite } from '../../support/apps.js';
import { MINUTE, travel } from '../../support/clock.js';
import { gate, json, PEOPLE } from '../../support/simulator.js';
import { SCRIPT } from '../../support/visitor.js';

const { national, resident } = PEOPLE;
const withSession = (app) =>
  app.get('/note', (req, res) => {
    if (req.query.set) req.session.note = req.query.set;
    res.json(req.session.note ?? null);
  });

describe('signing in', () => {
  it.each(['multipart', 'multipart-body', 'form'])('signs in with the %s style', async (tokenRequest) => {
    const site = await startSite({ tokenRequest });
    expect(await (await site.signedIn('resident')).who()).toBe(resident.uuid);
    expect(site.events).toMatchObject([
      { type: 'sign_in', method: 'session', uuid: resident.uuid, accountLevel: 'SOP2' },
    ]);
  });

  it('returns to the page that was asked for, under a new session id, and the old id is dead', async () => {
    const site = await startSite({ routes: withSession });
    const browser = site.visitor();
    await browser.get('/note?set=planted');
    const before = browser.copy();
    const login = (await browser.get('/private?x=1')).headers.location;
    expect((await browser.get(await site.begin(browser, {}, login))).headers.location).toBe('/private?x=1');
    expect(browser.cookies.get('uaepass.sid')).toMatch(/^s%3A[\w-]{43}\./);
    expect(browser.cookies.get('uaepass.sid')).not.toBe(before.cookies.get('uaepass.sid'));
    expect([await before.who(), (await before.get('/note')).body]).toEqual([401, null]);
  });

  it('leaves nothing of the first person when a second signs in', async () => {
    const site = await startSite({ routes: withSession });
    const browser = await site.signedIn('national');
    await browser.get('/note?set=private');
    const first = browser.copy();
    await site.simulator.signIn(browser, 'resident');
    expect([await browser.who(), (await browser.get('/note')).body, await first.who()]).toEqual([
      resident.uuid,
      null,
      401,
    ]);
  });

  it('keeps the access token on the server, and out of a logged request', async () => {
    let seen;
    const routes = (app) =>
      app.get('/inside', (req, res) => {
        seen = { token: req.uaePass.accessToken, claims: req.uaePass.claims };
        res.send(
          inspect([req.uaePass, req.session], { depth: 9 }) +
            JSON.stringify([req.uaePass, req.session, req.uaePass.user]),
        );
      });
    const site = await startSite({ routes });
    const browser = site.visitor();
    const responses = [await site.simulator.signIn(browser), await browser.get('/inside')];
    expect(seen.claims).toEqual(national);
    expect(site.simulator.sent('/userinfo')[0].headers.authorization).toBe(`Bearer ${seen.token}`);
    expect(
      JSON.stringify([responses.map(({ headers, text }) => [headers, text]), site.events]),
    ).not.toContain(seen.token);
  });

  it('takes the redirect URI from baseUrl, whatever Host says', async () => {
    const site = await startSite({ before: (app) => app.set('trust proxy', true) });
    const headers = { host: 'other.example', 'x-forwarded-host': 'other.example' };
    const { location } = (await site.visitor(headers).get('/auth/login?moved=1')).headers;
    expect(new URL(location).searchParams.get('redirect_uri')).toBe(`${site.url}/auth/callback`);
  });

  it('moves a browser on another host name once, and does not loop if a proxy rewrites Host', async () => {
    const site = await startSite({ baseUrl: 'http://localhost:3000' });
    const browser = site.visitor();
    const { location } = (await browser.get('/auth/login?returnTo=/private')).headers;
    expect([location, browser.names('try')]).toEqual([
      'http://localhost:3000/auth/login?returnTo=%2Fprivate&moved=1',
      [],
    ]);
    expect((await browser.get(await site.begin(browser, {}, location))).headers.location).toBe('/private');
  });
});

describe('attempts', () => {
  it.each([
    [0, 1],
    [1, 0],
  ])('lands two tabs on their own pages, finished in the order %i, %i', async (...order) => {
    const site = await startSite();
    const browser = site.visitor();
    const tabs = [
      await site.begin(browser, {}, '/auth/login?returnTo=/0'),
      await site.begin(browser, {}, '/auth/login?returnTo=/1'),
    ];
    for (const tab of order) expect((await browser.get(tabs[tab])).headers.location).toBe(`/${tab}`);
    expect([await browser.who(), browser.names('try')]).toEqual([national.uuid, []]);
  });

  it.each(['/a', `/${'a'.repeat(1000)}`])(
    'keeps cookies small after many abandoned attempts (%#)',
    async (returnTo) => {
      const site = await startSite();
      const browser = site.visitor();
      for (let count = 0; count < 20; count++) await browser.get(`/auth/login?returnTo=${returnTo}`);
      expect(browser.names('try').length).toBeLessThanOrEqual(5);
      expect([...browser.cookies].flat().join('').length).toBeLessThanOrEqual(4096);
      await site.simulator.signIn(browser);
      expect(await browser.who()).toBe(national.uuid);
    },
  );

  it('lets a signed-in person go on after Back onto the callback, and sends no code again', async () => {
    const site = await startSite({ afterSignIn: '/start' });
    const browser = site.visitor();
    const callback = await site.begin(browser);
    await browser.get(callback);
    expect((await browser.get(callback)).headers.location).toBe('/start');
    expect([await browser.who(), site.simulator.sent('/token').length]).toEqual([national.uuid, 1]);
  });

  it('sends the code once when the callback is requested twice at once', async () => {
    const site = await startSite();
    const [browser, slow] = [site.visitor(), gate()];
    site.simulator.answer('/token', slow.handler);
    const callback = await site.begin(browser);
    const first = browser.get(callback);
    await slow.reached;
    const second = await browser.get(callback);
    slow.release();
    expect([(await first).status, second.status]).toEqual([302, 400]);
    expect(second.text).toContain('href="/auth/login"');
    expect([await browser.who(), site.simulator.sent('/token').length]).toEqual([national.uuid, 1]);
  });

  it.each([
    ['a fetch', SCRIPT],
    ['an image', { 'sec-fetch-dest': 'image' }],
    ['a frame', { 'sec-fetch-dest': 'iframe' }],
    ['a prefetch', { 'sec-purpose': 'prefetch' }],
    ['an API client', { accept: 'application/json' }],
  ])('gives %s 401 JSON, and lets it neither start nor spend an attempt', async (_title, headers) => {
    const site = await startSite();
    const browser = site.visitor();
    const callback = await site.begin(browser);
    for (const path of ['/private', '/auth/login', callback]) {
      const response = await browser.get(path, headers);
      expect([response.status, response.type, response.headers['set-cookie']]).toEqual([
        401,
        'application/json',
        undefined,
      ]);
    }
    expect((await browser.get(callback)).status).toBe(302);
  });

  it.each(['head', 'post'])('does not let a %s spend the code', async (method) => {
    const site = await startSite();
    const browser = site.visitor();
    const callback = await site.begin(browser);
    expect((await browser.send(method, callback)).status).toBe(405);
    expect((await browser.get(callback)).status).toBe(302);
  });
});

describe('refusals', () => {
  async function expectRefused(site, browser, response, [status, code, heading]) {
    expect([response.status, site.lastCode(), headingOf(response)]).toEqual([status, code, heading]);
    expect(response.text).toContain(site.events.at(-1).requestId);
    expect(await browser.who()).toBe(401);
  }
  const EXPIRED = [400, 'attempt_expired', 'This sign-in has expired'];
  const UNAVAILABLE = 'Sign-in is unavailable right now';

  it.each([
    ['blocked', (browser) => browser.cookies.clear()],
    ['damaged', (browser) => browser.cookies.set(browser.names('try')[0], 'v1.%E0%A4%A')],
    ['expired', () => travel(10 * MINUTE)],
  ])('shows one page, and no redirect, when the cookie is %s', async (_title, spoil) => {
    const site = await startSite();
    const browser = site.visitor();
    const callback = await site.begin(browser);
    spoil(browser);
    const response = await browser.get(callback);
    await expectRefused(site, browser, response, EXPIRED);
    expect([response.text.includes('cookies are allowed'), site.simulator.sent('/token')]).toEqual([
      true,
      [],
    ]);
  });

  it('refuses a callback that another browser began', async () => {
    const site = await startSite();
    const victim = site.visitor();
    await site.begin(victim);
    await expectRefused(site, victim, await victim.get(await site.begin(site.visitor())), EXPIRED);
  });

  it("refuses another person's code under this browser's own state", async () => {
    const site = await startSite();
    const thief = site.visitor();
    const [own, stolen] = [new URL(await site.begin(thief)), new URL(await site.begin(site.visitor()))];
    own.searchParams.set('code', stolen.searchParams.get('code'));
    await expectRefused(site, thief, await thief.get(own.href), [400, 'code_rejected', EXPIRED[2]]);
  });

  it('refuses a state a second time, even with its cookie and a new code', async () => {
    const site = await startSite();
    const browser = site.visitor();
    const { location } = (await browser.get('/auth/login')).headers;
    const kept = browser.copy();
    await browser.get(site.simulator.authorize(location));
    await expectRefused(site, kept, await kept.get(site.simulator.authorize(location)), EXPIRED);
  });

  it.each([
    ['with', (url) => url],
    ['without', (url) => url.replace(/&state=.*/, '')],
  ])('shows the cancelled page for an error %s a state, and keeps returnTo', async (_title, change) => {
    const site = await startSite();
    const browser = site.visitor();
    const response = await browser.get(
      change(await site.begin(browser, { outcome: 'cancel' }, '/auth/login?returnTo=/a')),
    );
    await expectRefused(site, browser, response, [400, 'cancelled', 'You cancelled signing in']);
    expect(response.text).toContain('href="/auth/login?returnTo=%2Fa"');
  });

  it.each([
    ['slow', [503, 'provider_timeout', UNAVAILABLE]],
    ['server-error', [503, 'provider_unavailable', UNAVAILABLE]],
    ['malformed-reply', [503, 'provider_bad_reply', UNAVAILABLE]],
    ['expired-code', [400, 'code_rejected', EXPIRED[2]]],
  ])('refuses under the %s fault, and the next attempt works', async (fault, expected) => {
    const site = await startSite({ timeoutMs: 1500 });
    const browser = site.visitor();
    await expectRefused(site, browser, await site.simulator.signIn(browser, 'national', { fault }), expected);
    expect(site.simulator.sent('/token')).toHaveLength(1);
    await site.simulator.signIn(browser);
    expect(await browser.who()).toBe(national.uuid);
  });

  it('refuses when userinfo is down', async () => {
    const site = await startSite();
    const browser = site.visitor();
    site.simulator.answer('/userinfo', json(500, {}));
    await expectRefused(site, browser, await site.simulator.signIn(browser), [
      503,
      'provider_unavailable',
      UNAVAILABLE,
    ]);
  });

  it('refuses under a wrong client secret', async () => {
    const site = await startSite({ clientSecret: 'wrong' });
    const browser = site.visitor();
    await expectRefused(site, browser, await site.simulator.signIn(browser), [
      503,
      'client_rejected',
      'Something went wrong',
    ]);
  });

  it.each(['uuid', 'userType'])('refuses a profile with no %s, and says so in the log', async (claim) => {
    const site = await startSite();
    const browser = site.visitor();
    const response = await site.simulator.signIn(browser, { [claim]: undefined });
    expect(site.events[0].message).toContain(claim);
    await expectRefused(site, browser, response, [403, 'profile_invalid', 'Something went wrong']);
  });

  it('shows and logs nothing of a forged error', async () => {
    const site = await startSite();
    const response = await site
      .visitor()
      .get('/auth/callback?error=%3Cb%3Eforged%0A&error_description=forged');
    expect([site.lastCode(), /forged/.test(response.text + JSON.stringify(site.events))]).toEqual([
      'request_rejected',
      false,
    ]);
  });

  it('stops a loop when the session cookie alone is lost', async () => {
    const site = await startSite();
    const browser = site.visitor();
    const statuses = [];
    for (let round = 0; round < 2; round++) {
      await site.simulator.signIn(browser);
      browser.cookies.delete('uaepass.sid');
      statuses.push((await browser.get('/private')).status);
    }
    expect([statuses, site.lastCode()]).toEqual([[302, 400], 'session_not_kept']);
  });

  it('names TRUST_PROXY before the person leaves, when HTTPS reaches it as HTTP', async () => {
    const site = await startSite({
      environment: 'production',
      providerUrl: undefined,
      baseUrl: 'https://127.0.0.1',
      secret: SECRET,
    });
    const response = await site.visitor({ 'x-forwarded-proto': 'https' }).get('/auth/login');
    expect([response.status, response.headers.location, site.lastCode()]).toEqual([
      500,
      undefined,
      'insecure_request',
    ]);
    expect(site.events.at(-1).hint).toContain('TRUST_PROXY');
    expect(response.text).not.toContain('TRUST_PROXY');
    expect(response.text).not.toContain('For developers');
  });
});
