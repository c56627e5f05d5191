import { expect, it } from 'vitest';
import { withSimulator } from '../../src/cli/settings/built-in-simulator.js';
import { readConfig } from '../../src/cli/settings/config.js';
import { startApp } from '../support/apps.js';

it('puts its forms and its callback where the variables say, and registers that with the simulator', async () => {
  const { env, simulator } = await withSimulator({
    BASE_URL: 'http://127.0.0.1:1/portal',
    UAEPASS_AUTH_PATH: '/id/',
    UAEPASS_CALLBACK_PATH: '/api/v1/uaepass/callback',
    TRUSTED_ORIGINS: 'http://127.0.0.1:2, http://127.0.0.1:3',
  });
  try {
    const app = await startApp({ simulator, auth: readConfig(env).auth, level: 'debug' });
    const browser = app.visitor();
    const callback = await app.begin(browser, {}, '/portal/id/login?returnTo=http://127.0.0.1:3/app');
    expect(callback).toContain('/portal/api/v1/uaepass/callback?');
    expect((await browser.get(callback)).headers.location).toBe('http://127.0.0.1:3/app');

    for (const page of ['/portal/profile', '/portal/sessions']) {
      expect((await browser.get(page)).text.match(/(?<=action=")[^"]+/g)).toEqual([
        '/portal/id/logout',
        '/portal/id/logout-everywhere',
      ]);
    }
    expect((await browser.get('/portal/auth/login')).status).toBe(404);
    expect(app.logs.flatMap(({ route }) => route ?? []).slice(0, 3)).toEqual([
      '/auth/login',
      '/auth/callback',
      '/profile',
    ]);
  } finally {
    await simulator.close();
  }
});

it.each([
  ['UAEPASS_AUTH_PATH', 'id'],
  ['UAEPASS_AUTH_PATH', '/assets'],
  ['UAEPASS_CALLBACK_PATH', '/profile'],
  ['TRUSTED_ORIGINS', 'https://*.example'],
])('refuses %s=%s by name', (name, value) => {
  expect(() => readConfig({ [name]: value })).toThrow(`- ${name} `);
});
