import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { headingOf, startApp } from '../support/apps.js';
import { expectAccessible, heading, press, useChromium } from '../support/chromium.js';
import { describeWith } from '../support/programs.js';
import { gate, json, testSimulator } from '../support/simulator.js';
import { testRedis } from '../support/test-redis.js';
import { judge } from './pdfs.js';
import { NATIONAL } from './support.js';

const TITLES = {
  form: 'Sign a declaration',
  signed: 'You have signed the declaration',
  pending: 'The declaration is not signed yet',
};
const declaration = readFileSync('public/declaration.pdf');

async function signingApp({ simulator, ...options } = {}) {
  simulator ??= await testSimulator();
  return startApp({ simulator, signing: simulator.signing, ...options });
}

/** A person who has been sent to UAE PASS, at `url`. */
async function started(options) {
  const app = await signingApp(options);
  const browser = await app.signedIn('national');
  const url = (await browser.post('/sign')).headers.location;
  return { ...app, browser, url, jobId: new URL(url).searchParams.get('signerProcessId') };
}

const startAgainOf = ({ text }) => /action="([^"]*\/clear[^"]*)"/.exec(text)[1].replaceAll('&amp;', '&');

it('gives the file to the signer alone, who may have closed the tab', async () => {
  const { browser, url, simulator, signedIn, visitor, logs } = await started();
  await simulator.sign(url);
  const page = await browser.get('/sign');
  expect(headingOf(page)).toBe(TITLES.signed);
  const { headers, body } = await browser.get('/sign/download');
  expect(headers).toMatchObject({
    'content-type': 'application/pdf',
    'content-disposition': expect.stringMatching(/^attachment; filename="?declaration-signed.pdf/),
    'cache-control': 'no-store',
  });
  expect(body.indexOf(declaration)).toBe(0);

  expect((await (await signedIn('resident')).get('/sign/download')).headers.location).toBe('/sign');
  expect((await visitor().get('/sign/download')).headers.location).toMatch(/^\/auth\/login/);
  await simulator.signIn(browser, 'resident');
  expect((await browser.get('/sign/download')).headers.location).toBe('/sign');
  expect(logs).toContainEqual(expect.objectContaining({ type: 'signing', status: 'signed' }));
  expect(JSON.stringify(logs) + page.text).not.toContain(NATIONAL.emiratesId);
});

it('does not believe the status in the URL', async () => {
  const { browser, jobId } = await started();
  expect(headingOf(await browser.get(`/sign?status=finished&signer_process_id=${jobId}`))).toBe(
    TITLES.pending,
  );
  expect((await browser.get('/sign/download')).headers.location).toBe('/sign');
});

it.each([
  [{ outcome: 'cancel' }, 'You cancelled the signature', 1],
  [{ outcome: 'fail' }, 'UAE PASS could not sign the declaration', 1],
  [{ person: 'resident' }, 'Someone else signed the declaration', 0],
  [{ fault: 'unsigned' }, 'We could not accept the signed file', 0],
])('after %o says "%s", gives no file, and lets the person start again', async (choice, title, discards) => {
  const { browser, url, simulator, jobId } = await started();
  const page = await browser.get(await simulator.sign(url, choice));
  expect(headingOf(page)).toBe(title);
  expect((await browser.get('/sign/download')).headers.location).toBe('/sign');
  await browser.post(startAgainOf(page));
  expect(headingOf(await browser.get('/sign'))).toBe(TITLES.form);
  expect(simulator.sent(`/${jobId}`)).toHaveLength(discards);
});

it.each(['unverified', 'visitor'])('tells the %s person that their account cannot sign', async (person) => {
  const { signedIn, simulator } = await signingApp();
  const browser = await signedIn(person);
  for (const page of [await browser.get('/sign'), await browser.post('/sign')]) {
    expect({ status: page.status, title: headingOf(page) }).toEqual({
      status: 403,
      title: 'Your account cannot sign this document',
    });
  }
  expect(simulator.sent('/signer_processes')).toEqual([]);
});

it('refuses a form from another origin', async () => {
  const { signedIn, simulator } = await signingApp();
  const { status } = await (
    await signedIn()
  ).post('/sign', undefined, { origin: 'https://elsewhere.example' });
  expect({ status, jobs: simulator.sent('/signer_processes') }).toEqual({ status: 403, jobs: [] });
});

it('loses no signature to an old tab, a second click or an outage', async () => {
  const { browser, url, simulator } = await started();
  const oldTab = startAgainOf(await browser.get('/sign'));
  expect((await browser.post('/sign')).headers.location).toBe(url);
  await simulator.sign(url, { fault: 'validation-fails' });
  const down = await browser.get('/sign');
  expect({ status: down.status, title: headingOf(down) }).toEqual({
    status: 503,
    title: 'Signing is unavailable right now',
  });

  await browser.post(oldTab);
  await browser.post('/sign/clear?job=another&seen=signed');
  expect((await browser.post('/sign')).headers.location).toBe('/sign');
  const page = await browser.get('/sign');
  expect(headingOf(page)).toBe(TITLES.signed);
  await browser.post(startAgainOf(page));
  expect(headingOf(await browser.get('/sign'))).toBe(TITLES.form);
});

/** Holds one click's call to UAE PASS while `meanwhile` runs. */
async function slowClick(meanwhile) {
  const { signedIn, simulator } = await signingApp();
  const browser = await signedIn();
  const held = gate();
  simulator.answer('/signer_processes', held.handler);
  const click = browser.copy().post('/sign');
  await held.reached;
  simulator.answer('/signer_processes');
  const other = await meanwhile(browser);
  const deleted = [];
  simulator.server.on('request', ({ method, url }) => method === 'DELETE' && deleted.push(url));
  held.release();
  return { slow: await click, other, deleted, browser };
}

it('sends two clicks at once to one job, and discards the other', async () => {
  const { slow, other, deleted } = await slowClick((browser) => browser.post('/sign'));
  expect(slow.headers.location).toBe(other.headers.location);
  expect(deleted).toHaveLength(1);
  expect(deleted[0]).not.toContain(other.headers.location.split('=')[1]);
});

it('sends nobody to sign, and revives no session, if the person signs out meanwhile', async () => {
  let before;
  const { slow, deleted } = await slowClick(
    (browser) => ((before = browser.copy()), browser.post('/auth/logout')),
  );
  expect({ status: slow.status, discards: deleted.length, who: await before.who() }).toEqual({
    status: 401,
    discards: 1,
    who: 401,
  });
});

it('says when UAE PASS has forgotten the job', async () => {
  const { browser, simulator } = await started();
  simulator.answer('/result', json(410, {}));
  expect(headingOf(await browser.get('/sign'))).toBe('This request to sign has expired');
});

it('limits how often one person makes it call UAE PASS', async () => {
  const { browser, signedIn } = await started();
  for (let count = 1; count < 60; count++) expect((await browser.get('/sign')).status).toBe(200);
  expect((await browser.get('/sign')).status).toBe(429);
  expect((await (await signedIn('resident')).get('/sign')).status).toBe(200);
});

it('works under a base path, and is absent unless it is set', async () => {
  const { visitor, simulator } = await signingApp({ auth: { baseUrl: 'http://127.0.0.1:3000/portal' } });
  const browser = visitor();
  await simulator.signIn(browser, 'national', { authPath: '/portal/auth' });
  const back = await simulator.sign((await browser.post('/portal/sign')).headers.location);
  expect(back).toMatch('http://127.0.0.1:3000/portal/sign?');
  expect((await browser.get(back)).text).toContain('href="/portal/sign/download"');

  const without = await (await startApp({ simulator })).signedIn();
  expect((await without.get('/sign')).status).toBe(404);
});

describeWith('redis-server', 'with Redis', () => {
  it('sends two clicks to one job, though UAE PASS answers both at the same moment', async () => {
    const { signedIn } = await signingApp({ auth: { redisUrl: (await testRedis()).url } });
    for (let round = 0; round < 4; round++) {
      const browser = await signedIn();
      const clicks = await Promise.all([browser.post('/sign'), browser.post('/sign')]);
      const stored = (await browser.post('/sign')).headers.location;
      expect(clicks.map(({ headers }) => headers.location)).toEqual([stored, stored]);
    }
  });

  it('starts in one process, and downloads from another', async () => {
    const auth = { redisUrl: (await testRedis()).url, baseUrl: 'http://127.0.0.1:3000' };
    const { browser, url, simulator } = await started({ auth });
    const second = await signingApp({ simulator, auth });
    await simulator.sign(url);
    expect((await browser.at(second.url).get('/sign/download')).body.indexOf(declaration)).toBe(0);
  });
});

describeWith(['chromium', 'pdfsig', 'qpdf'], 'in a browser', () => {
  const open = useChromium();

  it.each([
    ['en', 1280, TITLES.signed],
    ['ar', 320, 'تم توقيع الإقرار'],
  ])('a person reads, cancels, signs and downloads, in %s at %i pixels', async (language, width, title) => {
    const { url } = await signingApp();
    const page = await open({ locale: language, viewport: { width, height: 800 } });
    await page.goto(`${url}/sign`);
    await press(page, 'button[value=national]');
    await expectAccessible(page);
    await press(page, 'main button');
    expect(await page.getAttribute('html', 'lang')).toBe(language);
    await expectAccessible(page);
    const shown = await page.request.get(new URL(await page.getAttribute('main a', 'href'), page.url()).href);
    expect((await shown.body()).equals(declaration)).toBe(true);
    await press(page, 'button[value=cancel]');
    await press(page, 'main button');
    await press(page, 'main button');
    await press(page, 'button[value=national]');
    expect(await heading(page)).toBe(title);
    await expectAccessible(page);

    const [download] = await Promise.all([page.waitForEvent('download'), page.click('a[href$=download]')]);
    expect(judge(readFileSync(await download.path()))).toMatchObject([
      { valid: true, name: 'Sample National' },
    ]);
  });
});
