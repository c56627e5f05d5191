import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import AxeBuilder from '@axe-core/playwright';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { programs } from './programs.js';

const QUIET = ['background-networking', 'component-update', 'sync', 'quic'].map(
  (name) => `--disable-${name}`,
);
/** With no screen, drawing through a software GPU and preparing the browser's own interface cost a third of the time. */
const UNSEEN = [
  'WebUIOmniboxPopup',
  'WebUIOmniboxAimPopup',
  'WebUIOmniboxFullPopup',
  'InitialWebUI',
  'WebUIReloadButton',
  'SpareRendererForSitePerProcess',
];
/** Chromium reads one list of features, so ours replaces Playwright's and repeats what matters of it. */
const PLAYWRIGHTS = [
  'RenderDocument',
  'PaintHolding',
  'Translate',
  'MediaRouter',
  'OptimizationHints',
  'HttpsUpgrades',
];
const LEAN = [
  '--disable-gpu',
  '--disable-software-rasterizer',
  `--disable-features=${[...UNSEEN, ...PLAYWRIGHTS].join()}`,
];
const axeSource = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');
const WCAG_2_2_AA = ['wcag2a', 'wcag2aa', 'wcag21a', 'wcag21aa', 'wcag22aa', 'best-practice'];

/** No name resolves but localhost and those in `hosts`, so the browser cannot leave this machine. */
export function launch(hosts = {}) {
  const rules = Object.entries(hosts).map(([name, target]) => `MAP ${name} ${target}`);
  rules.push('MAP * ~NOTFOUND', 'EXCLUDE localhost', 'EXCLUDE 127.0.0.1');
  return chromium.launch({
    executablePath: programs.chromium,
    args: [
      ...QUIET,
      ...LEAN,
      '--no-first-run',
      '--no-proxy-server',
      `--host-resolver-rules=${rules.join(',')}`,
    ],
    // Playwright turns it off, but it is what shows a personal page after Back.
    ignoreDefaultArgs: ['--disable-back-forward-cache'],
  });
}

/** A new profile with one tab. Any CSP violation in it fails the test. */
export async function openPage(browser, options) {
  const context = await browser.newContext(options);
  const violations = [];
  context.on('console', (message) => {
    if (/Content.Security.Policy/i.test(message.text())) violations.push(message.text());
  });
  context.setDefaultTimeout(15_000);
  onTestFinished(async () => {
    await context.close();
    expect(violations).toEqual([]);
  });
  return context.newPage();
}

/** One Chromium for a suite. Gives a function that opens a page in it. */
export function useChromium() {
  let browser;
  beforeAll(async () => {
    browser = await launch();
  });
  afterAll(() => browser.close());
  return (options) => openPage(browser, options);
}

/** Presses a link or button, and waits for the page that it leads to. */
export async function press(page, selector) {
  await Promise.all([page.waitForEvent('load'), page.locator(selector).first().click()]);
}

export const heading = (page) => page.locator('h1').innerText();

export async function expectAccessible(page) {
  // Preloading would fetch the style sheets by script, which the pages' own policy forbids.
  const axe = new AxeBuilder({ page, axeSource })
    .options({ preload: false })
    .withTags(WCAG_2_2_AA)
    .setLegacyMode();
  const { violations, passes } = await axe.analyze();
  expect(violations.map(({ id, nodes }) => `${page.url()} ${id}: ${nodes[0].html}`)).toEqual([]);
  expect(passes.length).toBeGreaterThan(10);
  expect(await page.evaluate('document.documentElement.scrollWidth <= innerWidth')).toBe(true);
}

/** `errors` has each field's id and message. The summary has the focus, and each link moves it to its field. */
export async function expectErrorSummary(page, text, errors) {
  await page.locator('.error-summary:focus').waitFor();
  const summary = page.getByRole('alert');
  expect({
    prefix: (await page.title()).split(':')[0],
    heading: await summary.getByRole('heading').innerText(),
    links: await summary.getByRole('link').allInnerTexts(),
  }).toEqual({ prefix: text.errorPrefix, heading: text.errorSummaryTitle, links: Object.values(errors) });
  for (const [id, message] of Object.entries(errors)) {
    await summary.getByRole('link', { name: message }).click();
    await page.locator(`#${id}:focus`).waitFor();
  }
}
