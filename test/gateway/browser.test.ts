import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { ar } from '../../src/middleware/messages/ar.js';
import { en } from '../../src/middleware/messages/en.js';
import { expectAccessible, heading, press, useChromium } from '../support/chromium.js';
import { startGateway } from '../support/gateway.js';
import { describeWith } from '../support/programs.js';
import { PEOPLE } from '../support/simulator.js';
import { startDjango, startPhp } from './apps/start.js';

describeWith('chromium', 'the gateway in Chromium', () => {
  const open = useChromium();

  it('makes the whole journey to the example app, on a phone', async () => {
    const site = await startGateway({ proxy: 'gateway', hostname: 'localhost' });
    onTestFinished(site.close);
    const page = await open({ locale: 'en', viewport: { width: 320, height: 640 } });

    await page.goto(`${site.url}/permits?year=2026`);
    expect(await heading(page)).toBe(en.signInPageTitle.replace('{service}', 'localhost'));
    await press(page, 'a[lang=ar]');
    await expectAccessible(page);
    await press(page, '.uaepass-button');
    await press(page, '[value=unverified]');
    expect(page.url()).toBe(`${site.url}/permits?year=2026`);
    expect(await page.locator('dl').innerText()).toContain(PEOPLE.unverified.uuid);

    await press(page, '[href="/verified/"]');
    expect(await heading(page)).toBe(ar.levelTitle);
    await page.goto(site.url);

    // The app's page allows forms to itself alone, which would stop a plain redirect to UAE PASS.
    await page.locator('button').click();
    await page.waitForURL(/sign-in/);
    await press(page, '.uaepass-button');
    expect(await page.locator('[value=national]').count()).toBe(1);
  }, 120_000);

  /** Sign in, post a form with a file, open a public page, sign out, and post from a tab that was left open. */
  async function journey(proxy, app) {
    const site = await startGateway({ proxy, hostname: 'localhost', appPort: app.port, edit: app.edit });
    onTestFinished(site.close);
    const page = await open({ locale: 'en' });
    const { uuid } = PEOPLE.resident;

    await page.goto(`${site.url}/permits/`);
    await press(page, '.uaepass-button');
    await press(page, '[value=resident]');
    expect({ url: page.url(), who: await heading(page) }).toEqual({ url: `${site.url}/permits/`, who: uuid });

    // Were the identity missing here, Django would sign the person out, and the form's token would go stale.
    const tab = await page.context().newPage();
    await tab.goto(`${site.url}/public/`);
    expect(await heading(tab)).toBe(uuid);
    await tab.goto(`${site.url}/permits/`);

    await page.fill('[name=title]', 'مخطط');
    await page.setInputFiles('[name=plan]', {
      name: 'plan.pdf',
      mimeType: 'application/pdf',
      buffer: Buffer.alloc(3e6),
    });
    await press(page, '#save');
    expect(await page.locator('output').innerText()).toBe('مخطط, 3000000 bytes');

    await page.locator('#out').click();
    await page.waitForURL(/sign-in/);
    await page.goto(`${site.url}/public/`);
    expect(await heading(page)).toBe('nobody');

    await press(tab, '#save');
    return { site, tab };
  }

  describeWith('django', 'in front of Django', () => {
    let django;
    beforeAll(async () => void (django = await startDjango()), 60_000);
    afterAll(() => django.stop());

    it('makes the journey, and leads back to a form that was not saved', async () => {
      const { site, tab } = await journey('gateway', django);
      expect(await heading(tab)).toBe(en.formNotSavedTitle);
      await press(tab, '[href^="/auth/sign-in"]');
      await press(tab, '.uaepass-button');
      await press(tab, '[value=resident]');
      expect(tab.url()).toBe(`${site.url}/permits/`);
    }, 120_000);

    for (const proxy of ['nginx', 'caddy']) {
      describeWith(proxy, `with ${proxy}`, () => {
        it('makes the journey', async () => {
          expect(await heading((await journey(proxy, django)).tab)).toBe(en.signInRequiredTitle);
        }, 120_000);
      });
    }
  });

  describeWith(['nginx', 'php-fpm'], 'in front of PHP-FPM', () => {
    it('makes the journey', async () => {
      const php = await startPhp('permits.php');
      onTestFinished(php.stop);
      expect(await heading((await journey('nginx-php', php)).tab)).toBe(en.signInRequiredTitle);
    }, 120_000);
  });
});
