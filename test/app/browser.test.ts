import helmet from 'helmet';
import { expect, it } from 'vitest';
import { ar as appAr } from '../../src/server/messages/ar.js';
import { en as appEn } from '../../src/server/messages/en.js';
import { ar } from '../../src/middleware/messages/ar.js';
import { en } from '../../src/middleware/messages/en.js';
import { startApp, startSite } from '../support/apps.js';
import { expectAccessible, expectErrorSummary, heading, press, useChromium } from '../support/chromium.js';
import { describeWith } from '../support/programs.js';
import { listen } from '../support/servers.js';

const TEXT = { en: { ...en, ...appEn }, ar: { ...ar, ...appAr } };
const [PHONE, DESK] = [
  { width: 320, height: 640 },
  { width: 1280, height: 800 },
];
const SIGN_OUT = 'form[action$="/auth/logout"] button';
const SLOW = 120_000;

describeWith('chromium', 'in Chromium', () => {
  const open = useChromium();

  /** On localhost, so that the simulator on 127.0.0.1 is another site. */
  async function signedIn(options) {
    const [app, page] = [await startApp({ hostname: 'localhost' }), await open(options)];
    await page.goto(`${app.baseUrl}/profile`);
    await press(page, '[value=national]');
    return { app, page };
  }

  const checker = (page) => async (title) => {
    if (title) expect(await heading(page)).toBe(title);
    await expectAccessible(page);
  };

  it.each([
    ['en', 'light', DESK],
    ['en', 'dark', PHONE],
    ['ar', 'dark', DESK],
    ['ar', 'light', PHONE],
  ])(
    'makes the whole journey in %s, %s, at %j, with no CSP violation or axe finding',
    async (locale, colorScheme, viewport) => {
      const [app, page] = [
        await startApp({ hostname: 'localhost' }),
        await open({ locale, colorScheme, viewport }),
      ];
      const [text, check] = [TEXT[locale], checker(page)];
      const origins = new Set();
      page.on('request', (request) => origins.add(new URL(request.url()).origin));

      await page.goto(app.baseUrl);
      await check(text.homeTitle);
      await press(page, `text="${text.signIn}"`);
      expect(await page.getAttribute('html', 'lang')).toBe(locale);
      await check();
      await press(page, '[value=cancel]');
      await check(text.cancelledTitle);
      await press(page, `text="${text.tryAgain}"`);
      await page.selectOption('#fault', 'server-error');
      await press(page, '[value=national]');
      await check(text.unavailableTitle);
      await press(page, `text="${text.tryAgain}"`);
      await check(text.profileTitle);
      expect(await page.evaluate('getComputedStyle(document.body).direction')).toBe(
        locale === 'ar' ? 'rtl' : 'ltr',
      );
      await press(page, `text="${text.viewSessions}"`);
      await check(text.sessionsTitle);
      await press(page, 'nav a[href="/records"]');
      await check(text.recordTitle);

      await press(page, SIGN_OUT);
      expect(await heading(page)).toBe(text.homeTitle);
      // UAE PASS's own session has ended too, so it asks again.
      await press(page, `text="${text.signIn}"`);
      expect(await page.locator('[name=person]').count()).toBe(5);
      expect(origins).toEqual(new Set([app.baseUrl, app.simulator.url]));
    },
    SLOW,
  );

  it.each(['en', 'ar'])(
    'confirms by face in %s: the cancel, the mismatch, the failed scan and the match',
    async (locale) => {
      const { app, page } = await signedIn({ locale });
      const [text, check] = [TEXT[locale], checker(page)];
      await page.goto(`${app.baseUrl}/confirm`);
      await check(text.confirmTitle);
      for (const [outcome, title] of [
        ['cancel', text.faceCancelledTitle],
        ['mismatch', text.faceMismatchTitle],
        ['failed', text.faceFailedTitle],
      ]) {
        await press(page, 'main button');
        await press(page, `[value=${outcome}]`);
        await check(title);
        await press(page, 'main a.button');
      }
      await page.fill('#amount', '');
      await press(page, 'main button');
      await expectErrorSummary(page, text, { amount: text.amountError });
      await check(text.confirmTitle);
      await page.fill('#amount', '750');
      await press(page, 'main button');
      await check();
      await press(page, '[value=match]');
      await check(text.confirmedTitle);
      expect(await page.innerText('dd')).toBe('750');
      await page.reload();
      expect(await heading(page)).toBe(text.confirmationExpiredTitle);
    },
    SLOW,
  );

  it('signs in by keyboard, with no JavaScript, from 127.0.0.1 when the base URL says localhost', async () => {
    const [app, page] = [await startApp({ hostname: 'localhost' }), await open({ javaScriptEnabled: false })];
    async function keys(...names) {
      const loaded = page.waitForEvent('load');
      for (const name of names) await page.keyboard.press(name);
      await loaded;
    }
    await page.goto(app.url);
    await keys('Tab', 'Enter', 'Tab', 'Enter');
    await keys('Tab', 'Tab', 'Tab', 'Enter');
    expect(page.url()).toBe(`${app.baseUrl}/profile`);
  });

  it('shows no personal page on Back after sign-out', async () => {
    const { page } = await signedIn();
    await press(page, SIGN_OUT);
    await page.goBack({ waitUntil: 'commit' });
    await page.locator('[value=national]').waitFor();
    expect(await page.content()).not.toContain('national@example.com');
  });

  it("refuses another site's sign-out form", async () => {
    const { app, page } = await signedIn();
    const form = `<form method="post" action="${app.baseUrl}/auth/logout"><button>Go</button></form>`;
    const other = await listen((_req, res) => res.setHeader('content-type', 'text/html').end(form));
    // Another port of localhost is the harder case: the browser sends the cookie.
    for (const origin of [other.url, `http://localhost:${other.port}`]) {
      await page.goto(origin);
      await press(page, 'button');
      expect(await heading(page)).toBe(en.crossSiteTitle);
    }
    await page.goto(`${app.baseUrl}/api/me`);
    expect(await page.content()).toContain('Sample National');
  });

  it.each(['before', 'after'])(
    "signs out of both sides in an application with helmet's default policy %s us",
    async (where) => {
      const form = '<form method="post" action="/auth/logout"><button>Sign out</button></form>';
      const app = await startSite({
        afterSignOut: '/private',
        before: (app) => where === 'before' && app.use(helmet()),
        routes: (app) => app.get('/', helmet(), (_req, res) => res.send(form)),
      });
      const page = await open();
      await page.goto(`${app.url}/auth/login`);
      await press(page, '[value=national]');
      await page.click('button');
      await page.locator('[value=national]').waitFor();
      expect(app.simulator.sent('/idshub/logout')).toHaveLength(1);
    },
  );

  it("lets a refused person sign out from the middleware's own page, and come back as someone else", async () => {
    const [app, page] = [
      await startSite({ minLevel: 'SOP2', afterSignOut: '/private' }),
      await open({ locale: 'ar' }),
    ];
    await page.goto(`${app.url}/private`);
    await press(page, '[value=unverified]');
    await checker(page)(ar.levelTitle);
    await page.click(SIGN_OUT);
    await page.waitForURL(/authorize/);
    await press(page, '[value=resident]');
    expect(await page.content()).toContain('Sample Resident');
  });
});
