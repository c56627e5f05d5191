// Builds examples/next, and makes the journey in Chromium against `next start` and `next dev`.
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { beforeAll, describe, expect, it } from 'vitest';
import { expectAccessible, useChromium } from '../support/chromium.js';
import { freePort } from '../support/free-port.js';
import { describeWith } from '../support/programs.js';
import { PEOPLE, testSimulator } from '../support/simulator.js';
import { visitor } from '../support/visitor.js';
import { serve } from './programs.js';

const cwd = 'examples/next';
const NEXT = 'node_modules/next/dist/bin/next';
const ENV = {
  PATH: process.env.PATH,
  NEXT_TELEMETRY_DISABLED: '1',
  NEXT_IGNORE_INCORRECT_LOCKFILE: '1',
  CI: 'true',
};

async function startNext(command, settings) {
  const [simulator, port] = [await testSimulator(), await freePort()];
  const url = `http://localhost:${port}`;
  // `next dev` asks the registry for its newest version, which would leave this machine.
  const offline = { npm_config_registry: simulator.url };
  const env = { ...ENV, ...offline, BASE_URL: url, UAEPASS_URL: simulator.url, ...settings };
  const args = [NEXT, command, '--hostname', 'localhost', '--port', port];
  return { url, simulator, output: await serve({ cwd, args, env, port }) };
}

/** A server component, a server action and a route handler each read the person, and then nobody. */
async function journey(page, { url, simulator, output }, { name, language }) {
  page.setDefaultTimeout(60_000);
  await page.goto(url);
  await page.click('a[href="/private"]');
  await page.click('.uaepass-button');
  await page.click('[value=resident]');
  await page.getByRole('heading', { name }).waitFor();
  const [{ url: authorize }] = simulator.sent('/idshub/authorize');
  expect({ at: page.url(), authorize }).toEqual({
    at: `${url}/private`,
    authorize: expect.stringContaining(`ui_locales=${language}`),
  });

  await page.click('main > form button');
  await page.locator('output', { hasText: '1' }).waitFor();
  const me = () => page.context().request.get(`${url}/api/me`);
  expect((await (await me()).json()).uuid).toBe(PEOPLE.resident.uuid);

  const otherTab = await page.context().newPage();
  await otherTab.goto(`${url}/private`);
  await otherTab.click('.uaepass-sign-out button');
  await otherTab.waitForURL(`${url}/`);
  expect({ me: (await me()).status(), signOuts: simulator.sent('/idshub/logout').length }).toEqual({
    me: 401,
    signOuts: 1,
  });
  await page.click('main > form button');
  await page.waitForURL(`${url}/sign-in?returnTo=%2Fprivate`);
  expect(output()).not.toMatch(/error|warn|⚠|"code"/i);
}

const ENGLISH = { name: 'Sample Resident', language: 'en' };
const ARABIC = { name: PEOPLE.resident.firstnameAR.trim(), language: 'ar' };

it('has the files that docs/next.md shows', () => {
  const shown = [...readFileSync('docs/next.md', 'utf8').matchAll(/^```tsx?\n\/\/ (\S+)\n([^]*?)^```/gm)];
  expect(shown.length).toBeGreaterThan(4);
  for (const [, file, code] of shown) expect(code, file).toBe(readFileSync(`${cwd}/${file}`, 'utf8'));
});

describeWith('chromium', 'examples/next', () => {
  const newPage = useChromium();

  describe('built', () => {
    beforeAll(() => promisify(execFile)(process.execPath, [NEXT, 'build'], { cwd, env: ENV }));

    it('makes the journey in Arabic on a phone', async () => {
      const page = await newPage({ locale: 'ar-AE', viewport: { width: 360, height: 740 } });
      await journey(page, await startNext('start'), ARABIC);
      await page.locator('.uaepass-button').waitFor();
      await expectAccessible(page);
    });

    it('makes the journey with no JavaScript', async () => {
      const page = await newPage({ javaScriptEnabled: false });
      await journey(page, await startNext('start'), ENGLISH);
    });

    it('counts reading the person as activity', async () => {
      const { url, simulator } = await startNext('start', { SESSION_IDLE_MINUTES: '0.5' });
      const browser = visitor(url);
      await simulator.signIn(browser, 'resident', { authPath: '/api/auth' });
      const expiry = async () => Date.parse((await browser.get('/api/me')).body.session.expiresAt);
      const first = await expiry();
      await expect.poll(expiry, { timeout: 20_000, interval: 250 }).toBeGreaterThan(first);
    });

    it('sets a Secure cookie behind an HTTPS proxy', async () => {
      const { url, simulator } = await startNext('start', {
        BASE_URL: 'https://portal.example',
        TRUST_PROXY: '1',
      });
      const browser = visitor(url, { host: 'portal.example', 'x-forwarded-proto': 'https' });
      await simulator.signIn(browser, 'resident', { authPath: '/api/auth' });
      expect({ who: await browser.who(), cookies: browser.names('sid') }).toEqual({
        who: PEOPLE.resident.uuid,
        cookies: ['__Host-uaepass.sid'],
      });
    });
  });

  it('makes the journey under next dev', async () => {
    await journey(await newPage(), await startNext('dev'), ENGLISH);
  }, 300_000);
});
