import { expect, it } from 'vitest';
import { startSite } from '../support/apps.js';
import { runCli } from '../support/cli.js';
import { PEOPLE, testSimulator } from '../support/simulator.js';

const CALLBACK = '/api/v1/uaepass/callback';
const registered = (uri) =>
  testSimulator({ clients: [{ id: 'web', secret: 'hunter2', redirectUris: [uri] }] });

it.each(['', '/shop'])(
  "signs in through a redirect URI that was registered under %j, and leaves the app's /auth alone",
  async (basePath) => {
    const baseUrl = `http://localhost:3000${basePath}`;
    const { simulator, visitor } = await startSite({
      simulator: await registered(baseUrl + CALLBACK),
      ...{ baseUrl, authPath: '/uaepass', callbackPath: CALLBACK },
      routes: (app) => app.all('/auth/:name', (req, res) => res.send(`own ${req.params.name}`)),
    });
    const browser = visitor();
    await simulator.signIn(browser, 'national', { authPath: `${basePath}/uaepass` });
    expect((await browser.post('/auth/login')).text).toBe('own login');
    expect((await browser.get('/auth/logout')).text).toBe('own logout');
    expect((await browser.get('/auth/callback')).text).toBe('own callback');
    expect(await browser.who()).toBe(PEOPLE.national.uuid);
  },
);

it.each([
  [{ UAEPASS_CALLBACK_PATH: CALLBACK }, CALLBACK, 0],
  [{ UAEPASS_AUTH_PATH: '/uaepass' }, '/uaepass/callback', 1],
])('has doctor check the redirect URI that %j gives', async (paths, path, code) => {
  const simulator = await registered(`http://localhost:3000${CALLBACK}`);
  const client = { UAEPASS_CLIENT_ID: 'web', UAEPASS_CLIENT_SECRET: 'hunter2' };
  const result = await runCli(['doctor'], { env: { UAEPASS_URL: simulator.url, ...client, ...paths } });
  expect(result.stdout).toContain(`Redirect URI to register: http://localhost:3000${path}\n`);
  expect(result.code).toBe(code);
});
