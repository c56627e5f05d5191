import { expect, it, vi } from 'vitest';
import { MESSAGES } from '../../examples/portal/src/messages.js';
import { SAMPLE_PASSWORD } from '../../examples/portal/src/samples.js';
import { ar } from '../../src/middleware/messages/ar.js';
import { en } from '../../src/middleware/messages/en.js';
import { expectAccessible, expectErrorSummary, heading, press, useChromium } from '../support/chromium.js';
import { describeWith } from '../support/programs.js';
import { usePortal } from './portal.js';

vi.setConfig({ testTimeout: 120_000 });

const PHONE = { width: 320, height: 640 };
const ARABIC_PHONE = { locale: 'ar', viewport: PHONE };
const answer = (form) => `a[href$="?form=${form}"]`;
const submit = (path) => `form[action$="${path}"] button`;

describeWith('chromium', 'the portal in Chromium', () => {
  const [open, startPortal] = [useChromium(), usePortal()];

  async function begin(useCase, options = {}) {
    const [portal, page] = [await startPortal(useCase), await open(options)];
    const locale = options.locale ?? 'en';
    return {
      ...portal,
      page,
      text: { ...{ en, ar }[locale], ...MESSAGES[locale] },
      /** The simulator asks who it is only once the last person has signed out there. */
      async signIn(person) {
        if (page.url() !== `${portal.url}/`) await page.goto(portal.url);
        await press(page, '.uaepass-button');
        await press(page, `[value=${person}]`);
      },
      async enter(username, password = SAMPLE_PASSWORD) {
        await page.fill('#username', username);
        await page.fill('#password', password);
        await press(page, 'form:has(#password) button');
      },
      signOut: () => press(page, submit('/logout')),
      async sees(title, { axe = false } = {}) {
        expect(await heading(page)).toBe(title);
        if (axe) await expectAccessible(page);
      },
      async isIn(name) {
        expect(page.url()).toBe(`${portal.url}/account`);
        expect(await page.locator('dd').first().innerText()).toBe(name);
      },
    };
  }

  it('1.1.1 links one match, lets the person choose of two, and refuses the rest', async () => {
    const { page, text, signIn, signOut, sees, isIn, links } = await begin('1.1.1');
    await signIn('national');
    await isIn('Sample National');
    await signOut();
    await signIn('resident');
    await press(page, submit('/choose'));
    await expectErrorSummary(page, text, { account: text.noChoice });
    await sees(text.chooseTitle, { axe: true });
    await page.getByLabel('resident-shop').check();
    await press(page, submit('/choose'));
    await isIn('Sample Shop');
    await signOut();
    await signIn('visitor');
    await sees(text.notRegisteredTitle, { axe: true });
    await signOut();
    await signIn('unverified');
    await sees(text.levelTitle);
    expect(await links()).toEqual(['national', 'resident-shop']);
  });

  it('1.1.2 asks for the password once, in Arabic on a phone, with a way on from each mistake', async () => {
    const { page, text, signIn, signOut, enter, sees, isIn, links } = await begin('1.1.2', ARABIC_PHONE);
    await signIn('national');
    await enter('', '');
    await expectErrorSummary(page, text, { username: text.noUsername, password: text.noPassword });
    await enter('national', 'not the password');
    await expectErrorSummary(page, text, { username: text.wrongCredentials, password: text.passwordAgain });
    expect(await page.inputValue('#username')).toBe('national');
    await sees(text.linkTitle, { axe: true });
    await enter('taken');
    await sees(text.accountTakenTitle, { axe: true });
    await press(page, `text="${text.tryAgain}"`);
    await enter('national');
    await isIn('مواطنة تجريبية');
    await signOut();
    await signIn('national');
    await isIn('مواطنة تجريبية');
    expect(await links()).toEqual(['national']);
  });

  it('1.1.3 asks an SOP1 person for a password, and keeps them out of a verified account', async () => {
    const { text, signIn, signOut, enter, sees, isIn, links } = await begin('1.1.3');
    await signIn('unverified');
    await enter('national');
    await sees(text.levelTitle);
    await signOut();
    await signIn('unverified');
    await enter('basic');
    await isIn('Sample Customer');
    await signOut();
    await signIn('national');
    await isIn('Sample National');
    expect(await links()).toEqual(['national', 'basic']);
  });

  it('1.2.1 links a match, and signs up someone whose email another person typed in', async () => {
    const { page, text, signIn, signOut, sees, isIn, links } = await begin('1.2.1', { colorScheme: 'dark' });
    await signIn('visitor');
    await sees(text.createTitle, { axe: true });
    await press(page, submit('/create'));
    await isIn('Sample Visitor');
    await signOut();
    await signIn('national');
    await isIn('Sample National');
    expect(await links()).toEqual(['national', null]);
  });

  it('1.2.2 asks whether to link or create, and stores nothing for someone who gives up', async () => {
    const options = { ...ARABIC_PHONE, colorScheme: 'dark' };
    const { page, text, signIn, signOut, enter, sees, isIn, links } = await begin('1.2.2', options);
    await signIn('resident');
    await sees(text.linkOrCreateTitle, { axe: true });
    await signOut();
    expect(await links()).toEqual([]);
    await signIn('resident');
    await press(page, answer('create'));
    await press(page, `text="${text.goBack}"`);
    await press(page, answer('link'));
    await sees(text.linkTitle, { axe: true });
    await enter('resident');
    await isIn('مقيم تجريبي');
    await signOut();
    await signIn('unverified-visitor');
    await press(page, answer('create'));
    await press(page, submit('/create'));
    await isIn('Sample Tourist');
    expect(await links()).toEqual(['resident', null]);
  });

  it('1.2.3 chooses, links, signs up and unlinks with no JavaScript', async () => {
    const { page, text, signIn, signOut, enter, sees, isIn, links } = await begin('1.2.3', {
      javaScriptEnabled: false,
    });
    await signIn('resident');
    await page.getByLabel('resident', { exact: true }).check();
    await press(page, submit('/choose'));
    await isIn('Sample Resident');
    await press(page, submit('/unlink'));
    // Neither that account nor his other one is linked again unasked.
    await signIn('resident');
    await sees(text.linkOrCreateTitle);
    expect(await links()).toEqual([]);
    await press(page, answer('link'));
    await enter('resident-shop');
    await isIn('Sample Shop');
    await signOut();
    await signIn('visitor');
    await press(page, answer('create'));
    await press(page, submit('/create'));
    await isIn('Sample Visitor');
    expect(await links()).toEqual(['resident-shop', null]);
  });

  it('1.3.1 signs up with a profile that cannot be changed, in either language', async () => {
    const { page, signIn, sees, isIn, links } = await begin('1.3.1');
    await signIn('national');
    expect(await page.locator('dd').allInnerTexts()).toEqual([
      'Sample National',
      '784-1900-0000001-1',
      'national@example.com',
      '+971500000001',
    ]);
    expect(await page.locator('input:not([type=hidden])').count()).toBe(0);
    await press(page, 'header a');
    await sees(ar.createTitle);
    await press(page, submit('/create'));
    await isIn('مواطنة تجريبية');
    expect(await links()).toEqual([null]);
  });

  it('signs out of UAE PASS someone who left the link page for the password login', async () => {
    const { page, url, signIn, enter, signOut, isIn } = await begin('1.1.2');
    await signIn('visitor');
    // The built-in page has the portal's own colour.
    expect(await page.evaluate('getComputedStyle(document.querySelector("#submit")).backgroundColor')).toBe(
      'rgb(11, 93, 59)',
    );
    await page.goto(`${url}/login`);
    await enter('basic');
    await isIn('Sample Customer');
    await signOut();
    await press(page, '.uaepass-button');
    expect(await page.locator('[name=person]').count()).toBe(5);
  });

  it('keeps its own password login on a page apart from the button', async () => {
    const { page, url, text, enter, signOut, sees, isIn } = await begin('1.2.3', ARABIC_PHONE);
    await page.goto(url);
    await sees(text.signIn, { axe: true });
    expect(await page.locator('input').count()).toBe(0);
    await press(page, `text="${text.usePassword}"`);
    await enter('', '');
    await expectErrorSummary(page, text, { username: text.noUsername, password: text.noPassword });
    await enter('taken', 'not the password');
    await sees(text.passwordTitle, { axe: true });
    expect(await page.locator('.uaepass-button').count()).toBe(0);
    await enter('taken');
    await isIn('جار تجريبي');
    await expectAccessible(page);
    await signOut();
    expect(await page.getByRole('status').innerText()).toBe(text.signedOut);
    await page.goto(`${url}/account`);
    await sees(text.signIn);
  });
});
