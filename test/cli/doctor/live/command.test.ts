import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { runLiveCheck } from '../../../../src/cli/doctor/live/command.js';
import { summaryOf } from '../../../../src/cli/doctor/live/findings.js';
import { headingOf } from '../../../support/apps.js';
import { expectAccessible, heading, press, useChromium } from '../../../support/chromium.js';
import { folderWith, startCli } from '../../../support/cli.js';
import { freePort } from '../../../support/free-port.js';
import { checkSimulator, follow, LAST_PAGE, linkOn, startCheck } from '../../../support/live-check.js';
import { describeWith } from '../../../support/programs.js';
import { listen } from '../../../support/servers.js';
import { json, PEOPLE, testSimulator } from '../../../support/simulator.js';
import { visitor } from '../../../support/visitor.js';

describe('the command', () => {
  it.each(['SIGINT', 'SIGHUP'])(
    'gives the report so far at %s, and simulator --like takes it',
    async (signal) => {
      const simulator = await testSimulator({ like: { codeSingleUse: false } });
      const file = join(folderWith(), 'report.json');
      const cli = startCli(['doctor', '--live', '--report', file], {
        env: { PORT: '0', UAEPASS_URL: simulator.url },
      });
      const [, link] = await cli.printed(/^Open (\S+)\n/m);
      await follow(link, { until: 'Try PKCE' });
      cli.child.kill(signal);
      expect(await cli.done).toEqual({
        code: 0,
        stderr: '',
        stdout: expect.stringMatching(/Enforces PKCE +not answered\n.*only once +no +differs/),
      });
      expect(cli.output.stdout.match(/https?:/g)).toHaveLength(1);
      expect(JSON.parse(readFileSync(file, 'utf8'))).toMatchObject({
        codeSingleUse: false,
        pkceEnforced: null,
      });

      const [, url] = await startCli(['simulator', '--port', '0', '--like', file]).printed(/is at (\S+)\n/);
      const check = await startCheck({ UAEPASS_URL: url });
      await follow(check.link, { until: 'Try PKCE' });
      expect(check.report.codeSingleUse).toBe(false);
    },
  );

  it('saves the report when the terminal has gone', async () => {
    const file = join(folderWith(), 'report.json');
    const cli = startCli(['doctor', '--live', '--report', file], { env: { PORT: '0' } });
    await follow((await cli.printed(/^Open (\S+)\n/m))[1], { until: 'Try PKCE' });
    cli.child.stdout.destroy();
    cli.child.stderr.destroy();
    cli.child.kill('SIGHUP');
    await cli.done;
    expect(JSON.parse(readFileSync(file, 'utf8'))).toMatchObject({ pkceAccepted: true, codeSingleUse: true });
  });

  it('ends with 1 and a loud line if no face was scanned', async () => {
    const cli = startCli(['doctor', '--live'], { env: { PORT: '0' } });
    const choices = { 'Send a code late': 'skip', 'Was your face scanned?': 'no' };
    await follow((await cli.printed(/^Open (\S+)\n/m))[1], { choices });
    expect(await cli.done).toMatchObject({ code: 1, stdout: expect.stringMatching(/^FAIL .*no face scan/m) });
  });

  it('ends by itself, with 1 if no sign-in worked', async () => {
    const env = { PORT: '0', UAEPASS_URL: (await testSimulator()).url, UAEPASS_CLIENT_SECRET: 'wrong' };
    const cli = startCli(['doctor', '--live'], { env });
    await follow((await cli.printed(/^Open (\S+)\n/m))[1]);
    expect(await cli.done).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('UAEPASS_CLIENT_SECRET'),
    });
  });

  it.each([
    [{ UAEPASS_ENV: 'Production' }],
    [{ UAEPASS_ENV: 'staging', UAEPASS_URL: 'https://id.uaepass.ae' }],
    [{ UAEPASS_ENV: 'simulator', UAEPASS_URL: 'https://IDS.uaepass.ae.:443/' }],
  ])('refuses production, as in %j', async (env) => {
    await expect(startCheck(env)).rejects.toMatchObject({
      exitCode: 2,
      message: expect.stringContaining('refuses production'),
    });
  });

  it.each(['absent/report.json', '.'])('refuses --report %s before it starts', async (name) => {
    await expect(runLiveCheck({ PORT: '0' }, { report: join(folderWith(), name) })).rejects.toThrow(
      '--report',
    );
  });

  it('says so when serve has the port', async () => {
    await expect(startCheck({ PORT: String((await listen()).port) })).rejects.toThrow(/in use.*PORT/);
  });

  it('would send the browser to staging, with the trial client and the redirect URI of serve', async () => {
    const { link } = await startCheck({ UAEPASS_ENV: 'staging' });
    const browser = visitor(new URL(link).origin);
    const url = new URL((await browser.get(linkOn(await browser.get(link), 'go'))).headers.location);
    expect(url.href).toMatch(/^https:\/\/stg-id\.uaepass\.ae\/idshub\/authorize\?.*client_id=sandbox_stage/);
    expect(url.searchParams.get('redirect_uri')).toBe(new URL('/auth/callback', link).href);
  });

  it('ends when a step is left waiting', async () => {
    const check = await startCheck({}, { patienceMs: 1 });
    await check.ended;
    expect(summaryOf(check.check)).toMatch(/^(.*\n)(.*not answered\n)+\n.*too long/);
  });
});

describe('what it shows and keeps', () => {
  const shownBy = ({ report, table, pages }) =>
    [JSON.stringify(report), table, ...pages.map(({ text }) => text)].join();

  it('holds no claim value, token, code or secret, and leaves no cookie', async () => {
    const result = await checkSimulator();
    const { simulator, browser } = result;
    const secrets = [
      ...Object.values(PEOPLE.national)
        .flat()
        .filter((value) => value.length > 3 && value !== 'SOP3'),
      ...simulator.sent('/token').flatMap(({ url }) => url.match(/(?<=code(_verifier)?=)[^&]+/g) ?? []),
      ...simulator.sent('/userinfo').map(({ headers }) => headers.authorization.slice('Bearer '.length)),
      '_secret',
    ];
    expect(secrets.length).toBeGreaterThan(30);
    expect(secrets.filter((secret) => shownBy(result).includes(secret))).toEqual([]);
    expect(JSON.stringify(result.report) + result.table).not.toMatch(/SOP3|simulator_web/);
    expect([...browser.cookies]).toEqual([]);
  });

  it.each(['simulator_web_secret', 'Sorry Layla', '784190000000011', 'layla@example.com'])(
    'does not repeat an error that says %s, nor a claim that is named after a value',
    async (error) => {
      const claims = {
        uuid: 'u-1',
        firstnameEN: 'Layla ',
        id_784190000000011: 1,
        'layla@example.com': 1,
        simulator_web_secret: 1,
        roles: { Layla: true },
      };
      const result = await checkSimulator({
        prepare(simulator) {
          simulator.answer('/userinfo', json(200, claims));
          simulator.answer('/token', (req, res, usual) =>
            [2, 7].includes(simulator.sent('/token').length)
              ? json(400, { error, error_description: error })(req, res)
              : usual(),
          );
        },
      });
      expect(result.report.lateCode).toEqual({ status: 400, error: 'unreadable' });
      expect(result.report.claims).toEqual({ uuid: 'string', firstnameEN: 'string', roles: 'object' });
      expect(shownBy(result)).not.toMatch(/layla|7841|_secret/i);
      expect(result.table).toContain('no userType of SOP1');
    },
  );
});

describe('its routes', () => {
  it('follows a base path and a callback path', async () => {
    const port = String(await freePort());
    const BASE_URL = `http://localhost:${port}/app`;
    const { link, check, report } = await startCheck({
      PORT: port,
      BASE_URL,
      UAEPASS_CALLBACK_PATH: '/Sso/Back/',
    });
    await follow(link);
    expect(check.runtime.redirectUri.href).toBe(`${BASE_URL}/Sso/Back/`);
    expect(report).toMatchObject({ pkceEnforced: true, logoutReturns: true, cancel: { state: true } });
  });

  it('is moved by no stranger, health check, wrong state or old link', async () => {
    const { link, report } = await startCheck({});
    const { pages, browser } = await follow(link, { until: 'Sign out' });
    const stranger = visitor(new URL(link).origin);
    await browser.get('/');
    await browser.get(linkOn(pages.at(-1), 'stranded'));
    await browser.get(linkOn(pages.at(-1), 'go'));
    await browser.get(linkOn(pages[0], 'skip'));
    await browser.get('/favicon.ico');
    expect([(await stranger.get('/')).status, (await stranger.get('/live-check/x')).status]).toEqual([
      404, 404,
    ]);
    expect([headingOf(await browser.get(link)), report.logoutReturns]).toEqual(['Sign out', null]);

    await browser.get('/');
    await browser.get(linkOn(await browser.get(link), 'go'));
    await stranger.get('/auth/callback?error=access_denied');
    await browser.get('/auth/callback?error=access_denied&state=other');
    await browser.get('/auth/callback?code=1');
    expect([headingOf(await browser.get(link)), report.cancel]).toEqual(['Cancel a sign-in', null]);
  });

  it('redeems a code once when its callback comes twice at a time', async () => {
    const simulator = await testSimulator();
    const { link } = await startCheck({ UAEPASS_URL: simulator.url });
    const { pages, browser } = await follow(link, { until: 'Send a code late' });
    const callback = simulator.authorize((await browser.get(linkOn(pages.at(-1), 'go'))).headers.location);
    const before = simulator.sent('/token').length;
    await Promise.all([browser.get(callback), browser.get(callback)]);
    expect([simulator.sent('/token').length - before, headingOf(await browser.get(link))]).toEqual([
      1,
      'Send a correct request',
    ]);
  });
});

describeWith('chromium', 'in Chromium', () => {
  const open = useChromium();

  it('leads a person to the end with JavaScript off, and by Back when sign-out strands them', async () => {
    const { url } = await testSimulator({ like: { logoutReturns: false } });
    const [check, page] = [await startCheck({ UAEPASS_URL: url }), await open({ javaScriptEnabled: false })];
    await page.goto(check.link);
    const next = '.actions a:first-child';
    for (const selector of [next, '[value=national]', ...Array(7).fill(next), '[value=match]', next, next]) {
      await press(page, selector);
    }
    await page.goBack({ waitUntil: 'commit' });
    await page.getByText('did not send me back').click();
    await page.getByRole('link', { name: 'Cancel a sign-in' }).click();
    await press(page, '[value=cancel]');
    await press(page, next);
    await check.ended;
    expect(await heading(page)).toBe(LAST_PAGE);
    expect(check.report).toMatchObject({
      logoutReturns: false,
      faceSameUuid: true,
      cancel: { state: true },
    });
  }, 120_000);

  it.each([
    ['light', 1280],
    ['dark', 320],
  ])(
    'has no axe finding in %s at %i pixels',
    async (colorScheme, width) => {
      const [check, page] = [
        await startCheck({}),
        await open({ colorScheme, viewport: { width, height: 700 } }),
      ];
      await page.goto(check.link);
      await page.screenshot({ path: `/tmp/live-rel/step-${width}.png`, fullPage: true });
      await expectAccessible(page);
      await follow(check.link, { until: 'Was your face scanned?' });
      await page.reload();
      await expectAccessible(page);
      await follow(check.link, {
        choices: { 'Was your face scanned?': 'no', 'Sign out': 'skip', 'Cancel a sign-in': 'skip' },
        until: 'Send a wrong secret',
      });
      await page.reload();
      await press(page, '.actions a:first-child');
      expect(await heading(page)).toBe(LAST_PAGE);
      await expectAccessible(page);
    },
    120_000,
  );
});
