import { expect, it } from 'vitest';
import { requireSignIn, sendSignInPage, signInButton, signOutButton } from '../../../src/index.js';
import { headingOf, startSite } from '../../support/apps.js';
import { startFaceSite } from '../../support/face.js';
import { PEOPLE } from '../../support/simulator.js';
import { SCRIPT } from '../../support/visitor.js';

const { uuid } = PEOPLE.national;
const BASE = 'http://127.0.0.1:3000';
const SPA = 'http://127.0.0.1:5173';
const FROM_SPA = { ...SCRIPT, accept: 'application/json', origin: SPA, 'sec-fetch-site': 'same-site' };
const landing = async (site, returnTo, authPath = '/auth') => {
  const loginPath = `${authPath}/login?${new URLSearchParams({ returnTo })}`;
  return (await site.simulator.signIn(site.visitor(), 'national', { loginPath })).headers.location;
};

it.each([
  ['', '/api/v1/uaepass/callback'],
  ['', '/Sign-In.aspx/'],
  ['/portal', '/auth/callback'],
])(
  'under "%s", sends the callback path %s as it is spelt, and leaves /auth to the application',
  async (base, callbackPath) => {
    const routes = (app) =>
      app
        .use(/^(\/portal)?\/auth/, (_req, res) => res.send('theirs'))
        .get('/buttons', (req, res) => res.send(signInButton(req) + signOutButton(req)));
    const site = await startSite({ baseUrl: BASE + base, authPath: '/uaepass', callbackPath, routes });
    const [browser, authPath] = [site.visitor(), `${base}/uaepass`];
    const { location } = (await browser.get(`${authPath}/login`)).headers;
    expect(new URL(location).searchParams.get('redirect_uri')).toBe(BASE + base + callbackPath);
    await site.simulator.signIn(browser, 'national', { authPath });
    expect(await browser.who()).toBe(uuid);
    for (const [method, path] of [
      ['get', 'login'],
      ['post', 'login'],
      ['post', 'logout'],
      ['get', 'button.css'],
    ]) {
      expect((await browser.send(method, `${base}/auth/${path}`)).text).toBe('theirs');
    }
    expect((await browser.get('/uaepass/callback')).status).toBe(404);
    expect((await browser.get('/buttons')).text.match(/(?<=(href|action)=")[^"]+/g)).toEqual(
      ['button.css', 'login', 'logout'].map((name) => `${authPath}/${name}`),
    );
    await browser.post(`${authPath}/logout`);
    expect((await browser.get('/private')).headers.location).toMatch(`${authPath}/login?`);

    const landings = [];
    for (const returnTo of ['/auth/settings', '/uaepass/login', `${callbackPath}?code=1`])
      landings.push(await landing(site, returnTo, authPath));
    expect(landings).toEqual([`${base}/auth/settings`, `${base}/`, `${base}/`]);
  },
);

it('leaves the account routes to the application unless accounts is set', async () => {
  expect((await (await startSite()).visitor().get('/auth/account')).status).toBe(404);
});

it('sends a signed-out page to signInPage, and a script to no page', async () => {
  const routes = (app) => app.get('/in', (req, res) => sendSignInPage(req, res));
  const browser = (await startSite({ signInPage: '/in?from=guard', routes })).visitor();
  const { location } = (await browser.get('/private?a=1')).headers;
  expect([location, await browser.who()]).toEqual(['/in?from=guard&returnTo=%2Fprivate%3Fa%3D1', 401]);
  const page = await browser.get(location);
  expect([headingOf(page), page.text.includes('href="/auth/login?returnTo=%2Fprivate%3Fa%3D1"')]).toEqual([
    'Sign in to continue',
    true,
  ]);
  expect((await browser.get('/in?returnTo=//other.example')).text).not.toContain('other.example');
});

it('does not loop when signInPage is itself guarded', async () => {
  const browser = (
    await startSite({ signInPage: '/in', routes: (app) => app.use(requireSignIn()) })
  ).visitor();
  expect((await browser.get('/in?returnTo=/a')).headers.location).toMatch(/^\/auth\/login/);
});

it('returns to a trusted origin after signing in and out', async () => {
  const site = await startSite({
    trustedOrigins: [SPA],
    afterSignIn: `${SPA}/home`,
    afterSignOut: `${SPA}/bye`,
  });
  expect(await landing(site, `${SPA}/a?b=1#c`)).toBe(`${SPA}/a?b=1#c`);
  const browser = await site.signedIn();
  const { body, headers } = await browser.post('/auth/logout', {}, FROM_SPA);
  expect([new URL(body.logoutUrl).searchParams.get('redirect_uri'), await browser.who()]).toEqual([
    `${SPA}/bye`,
    401,
  ]);
  expect(headers).toMatchObject({
    'access-control-allow-origin': SPA,
    'access-control-allow-credentials': 'true',
    vary: 'Origin',
  });
  const preflight = await browser.send('options', '/auth/logout', {
    ...FROM_SPA,
    'access-control-request-headers': 'content-type',
  });
  expect([preflight.status, preflight.headers['access-control-allow-headers']]).toEqual([
    204,
    'content-type',
  ]);
});

it.each([
  'http://127.0.0.1:51730',
  'https://127.0.0.1:5173',
  'http://127.0.0.1:5173.other.example',
  'http://127.0.0.1:5173@other.example',
  'http://other.example/http://127.0.0.1:5173',
  'null',
])('does not trust the look-alike %s', async (origin) => {
  const site = await startSite({ trustedOrigins: [SPA] });
  const browser = await site.signedIn();
  const { status, headers } = await browser.post('/auth/logout', {}, { ...FROM_SPA, origin });
  expect([status, headers['access-control-allow-origin'], await browser.who()]).toEqual([
    403,
    undefined,
    uuid,
  ]);
  expect(await landing(site, `${origin}/`)).toBe('/');
});

it.each([`http://me@127.0.0.1:5173/`, `${SPA}\\@other.example`, `blob:${SPA}/x`, ` ${SPA}/`])(
  'does not return to %s',
  async (returnTo) => {
    expect(await landing(await startSite({ trustedOrigins: [SPA] }), returnTo)).toBe('/');
  },
);

it('refuses a trusted origin that the browser counts as another site, since no cookie came', async () => {
  const browser = (await startSite({ trustedOrigins: [SPA] })).visitor();
  expect(
    (await browser.post('/auth/logout', {}, { ...FROM_SPA, 'sec-fetch-site': 'cross-site' })).status,
  ).toBe(403);
});

it("gives a trusted origin's script the URL of a face check", async () => {
  const site = await startFaceSite({ trustedOrigins: [SPA] });
  const browser = await site.signedIn();
  const { url } = (await browser.post('/pay', {}, FROM_SPA)).body;
  await browser.get((await browser.get(site.simulator.authorize(url))).headers.location);
  expect(site.done).toHaveLength(1);
});
