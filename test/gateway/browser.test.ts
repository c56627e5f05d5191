import { expect, it, onTestFinished } from 'vitest';
import { ar } from '../../src/middleware/messages/ar.js';
import { en } from '../../src/middleware/messages/en.js';
import { expectAccessible, heading, press, useChromium } from '../support/chromium.js';
import { startGateway } from '../support/gateway.js';
import { describeWith } from '../support/programs.js';
import { PEOPLE } from '../support/simulator.js';

describeWith(['chromium', 'nginx'], 'the gateway in Chromium', () => {
  const open = useChromium();

  it('makes the whole journey behind nginx', async () => {
    const site = await startGateway({ proxy: 'nginx', hostname: 'localhost' });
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
});
