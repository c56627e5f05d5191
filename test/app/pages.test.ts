import { describe, expect, it } from 'vitest';
import { formatDay } from '../../src/app/format.js';
import { ar as appAr } from '../../src/server/messages/ar.js';
import { en as appEn } from '../../src/server/messages/en.js';
import { ar } from '../../src/middleware/messages/ar.js';
import { en } from '../../src/middleware/messages/en.js';
import { FRAME_MESSAGES } from '../../src/simulator/page.js';
import { MESSAGES } from '../../src/simulator/uae-pass/messages.js';
import { headingOf, startApp } from '../support/apps.js';
import { PEOPLE } from '../support/simulator.js';
import { SCRIPT } from '../support/visitor.js';
import RELEASED_KEYS from './released-message-keys.json';

describe('language', () => {
  it.each([
    ['middleware', en, ar],
    ['app', appEn, appAr],
    ['simulator', MESSAGES.en, MESSAGES.ar],
    ["simulator's frame", FRAME_MESSAGES.en, FRAME_MESSAGES.ar],
  ])("has each of the %s's strings in both languages", (_title, english, arabic) => {
    expect(Object.keys(arabic)).toEqual(Object.keys(english));
    for (const key of Object.keys(english)) {
      expect(arabic[key]).toMatch(/\p{Script=Arabic}/u);
      expect(arabic[key].includes('{service}')).toBe(english[key].includes('{service}'));
    }
  });

  it.each([
    ['ar-AE,en;q=0.5', 'lang="ar" dir="rtl"'],
    ['en-GB,ar;q=0.5', 'lang="en" dir="ltr"'],
    ['fr', 'lang="en" dir="ltr"'],
  ])('answers Accept-Language %s with %s', async (header, html) => {
    expect((await (await startApp()).visitor().get('/', { 'accept-language': header })).text).toContain(
      `<html ${html}>`,
    );
  });

  it('remembers the switch, and passes it to UAE PASS', async () => {
    const browser = (await startApp()).visitor({ 'accept-language': 'en' });
    await browser.get('/?lang=ar');
    expect((await browser.get('/')).text).toContain('dir="rtl"');
    expect((await browser.get('/auth/login')).headers.location).toContain('ui_locales=ar');
  });

  it('switches the language of a refusal page and keeps its reference', async () => {
    const app = await startApp();
    const browser = app.visitor();
    const { text } = await browser.get(await app.begin(browser, { outcome: 'cancel' }));
    const again = await browser.get(/href="([^"]+)" lang="ar"/.exec(text)[1].replaceAll('&amp;', '&'));
    expect([headingOf(again), again.text.includes(app.logs[0].requestId)]).toEqual([ar.cancelledTitle, true]);
  });

  it('has one source for each string', () => {
    expect(Object.keys(appEn).filter((key) => key in en)).toEqual([]);
  });

  it('names no setting to the public', () => {
    const strings = [en, ar, appEn, appAr].flatMap(Object.values);
    expect(strings.filter((text) => /[A-Z]+_[A-Z]+|[a-z][A-Z]/.test(text))).toEqual([]);
  });

  it('takes every key that was released', async () => {
    const messages = { en: Object.fromEntries(RELEASED_KEYS.map((key) => [key, `[${key}]`])) };
    const { text } = await (await (await startApp({ messages })).signedIn()).get('/profile');
    const keys = 'otherLanguage simulatorBanner signOut signOutEverywhere emiratesId email mobile uae footer';
    expect(keys.split(' ').filter((key) => !text.includes(`>[${key}]<`))).toEqual([]);
  });

  it("gives a replaced signOut to the middleware's pages too, and fills in the service's name", async () => {
    const messages = { en: { signOut: 'Leave', serviceName: 'Permits', homeTitle: 'This is {service}' } };
    const browser = (await startApp({ messages })).visitor();
    const { text } = await browser.get('/auth/problem?reason=store_unavailable&retry=/auth/logout');
    expect(text).toContain('>Leave</button>');
    expect(headingOf(await browser.get('/'))).toBe('This is Permits');
  });

  it.each([
    ['resident', 'en', 'India'],
    ['resident', 'ar', 'الهند'],
    [{ nationalityEN: 'DEU' }, 'ar', 'ألمانيا'],
    [{ nationalityEN: 'DEU', nationalityAR: 'GERMANY' }, 'ar', 'ألمانيا'],
    [{ nationalityEN: 'ZZZ' }, 'en', 'ZZZ'],
  ])('shows the nationality of %j in %s as %s', async (person, language, shown) => {
    const { text } = await (await (await startApp()).signedIn(person)).get(`/profile?lang=${language}`);
    expect(text).toContain(`<bdi>${shown}</bdi>`);
  });

  it.each([
    ['1990-03-21', 'en', '21 March 1990'],
    ['1990-03-21', 'ar', '21 مارس 1990'],
    ['1990', 'en', '1990'],
    ['1990-02-30', 'en', '1990-02-30'],
    ['not known', 'ar', 'not known'],
  ])('writes the day %s in %s as %s', (day, language, shown) => {
    expect(formatDay(day, language)).toBe(shown);
  });

  it("replaces any string, the app's or the middleware's", async () => {
    const messages = {
      en: { homeTitle: 'Hello <you>', signIn: 'Enter', expiredTitle: 'Too late', goHome: 'Start' },
    };
    const browser = (await startApp({ messages })).visitor();
    expect((await browser.get('/')).text).toMatch(/<h1>Hello &lt;you&gt;<\/h1>[^]*>Enter</);
    expect((await browser.get('/auth/callback')).text).toMatch(/<h1>Too late<\/h1>[^]*>Start</);
  });
});

describe('pages', () => {
  it('lands on a profile with both names, the level, a masked Emirates ID and when the session ends', async () => {
    const app = await startApp();
    const browser = app.visitor();
    const { text } = await browser.get((await app.simulator.signIn(browser)).headers.location);
    for (const part of ['Sample National', 'مواطنة تجريبية', appEn.SOP3Meaning, '784-****-****001-1'])
      expect(text).toContain(part);
    expect(text).toMatch(/Ends at the latest[^]*\d:\d\d\s[ap]m/);
    expect(text.replace(/\D/g, '')).not.toContain(PEOPLE.national.idn);
  });

  it.each([...Object.keys(PEOPLE), {}])(
    'shows no gap or "undefined" on the profile of %j',
    async (person) => {
      const { status, text } = await (await (await startApp()).signedIn(person)).get('/profile');
      expect([status, /undefined|null|><\/bdi>/.test(text)]).toEqual([200, false]);
    },
  );

  it('shows markup in a claim as text', async () => {
    const markup = '<img src=x onerror=alert(1)>';
    const browser = await (
      await startApp()
    ).signedIn({ fullnameEN: markup, fullnameAR: markup, email: `"${markup}` });
    for (const path of ['/', '/profile']) {
      const { text } = await browser.get(path);
      expect([text.includes('<img'), text.includes('&lt;img')]).toEqual([false, true]);
    }
  });

  it.each(['/', '/profile', '/sessions', '/records', '/confirm', '/missing'])(
    'has a sign-out button on %s, and is not cached',
    async (path) => {
      const { text, headers } = await (await (await startApp()).signedIn()).get(path);
      expect([text.includes('action="/auth/logout"'), headers['cache-control']]).toEqual([true, 'no-store']);
    },
  );

  it("lists the person's own sessions", async () => {
    const app = await startApp();
    const [browser] = [await app.signedIn(), await app.signedIn(), await app.signedIn('resident')];
    expect((await browser.get('/sessions')).text.match(/(?<=<h2>).*(?=<\/h2>)/g)).toEqual([
      appEn.otherDevice,
      appEn.thisDevice,
    ]);
  });

  it.each([
    [{}, /class="banner">Simulator/],
    [{ environment: 'staging' }, /class="banner">Staging/],
    [
      { environment: 'production', providerUrl: undefined, baseUrl: 'https://portal.example' },
      /^(?![^]*class="banner")/,
    ],
  ])('marks %j with the right banner', async (auth, banner) => {
    expect((await (await startApp({ auth })).visitor().get('/')).text).toMatch(banner);
  });

  it("serves the service's own logo on the button", async () => {
    const browser = (await startApp({ logo: { type: '.png', bytes: Buffer.from('png') } })).visitor();
    expect((await browser.get('/')).text).toContain('<img src="/assets/logo"');
    expect((await browser.get('/assets/logo')).type).toBe('image/png');
  });

  it("serves a logo for each button, and the service's style sheet after its own", async () => {
    const image = (text) => ({ type: '.svg', bytes: Buffer.from(text) });
    const config = { logo: image('either'), logoOnWhite: image('black'), stylesheet: 'h1 {}' };
    const browser = (await startApp(config)).visitor();
    const { text } = await browser.get('/');
    expect(text).toMatch(/srcset="\/assets\/logo-on-white"><img src="\/assets\/logo"/);
    expect(text).toMatch(/assets\/style\.css[^]*assets\/custom\.css[^]*<\/head>/);
    const { type, headers } = await browser.get('/assets/logo-on-white');
    expect({ type, policy: headers['content-security-policy'] }).toEqual({
      type: 'image/svg+xml',
      policy: 'sandbox',
    });
    expect(await browser.get('/assets/custom.css')).toMatchObject({ type: 'text/css', text: 'h1 {}' });
  });

  it('draws the prescribed button on a refusal that offers sign-in', async () => {
    const { text } = await (await startApp()).visitor().get('/auth/problem?reason=sign_in_required');
    expect(/<a class="([^"]+)"[^>]*>Sign in with UAE PASS/.exec(text)[1]).toContain('uaepass-button');
  });

  it('says once that the person has signed out', async () => {
    const browser = await (await startApp()).signedIn();
    await browser.post('/auth/logout');
    const saysSo = async () => (await browser.get('/')).text.includes(en.signedOut);
    expect({ first: await saysSo(), second: await saysSo() }).toEqual({ first: true, second: false });
  });
});

describe('/confirm', () => {
  it.each([
    [undefined, '500'],
    [{ amount: '٧٥٠' }, '750'],
  ])('confirms %j as %s', async (form, shown) => {
    const app = await startApp();
    const browser = await app.signedIn();
    const done = await app.simulator.confirmWithFace(browser, await browser.post('/confirm', form));
    expect([headingOf(done), done.text.includes(`>${shown}<`)]).toEqual([appEn.confirmedTitle, true]);
  });

  it('shows the form again, with what was typed, for a wrong amount', async () => {
    const { status, text } = await (await (await startApp()).signedIn()).post('/confirm', { amount: '1"5' });
    expect([status, text.includes('value="1&#34;5"'), text.includes(appEn.amountError)]).toEqual([
      400,
      true,
      true,
    ]);
  });

  it('is absent without a face client', async () => {
    const app = await startApp({ auth: { faceClientId: undefined, faceClientSecret: undefined } });
    const { status, text } = await (await app.signedIn()).get('/confirm');
    expect([status, text.includes('href="/confirm"')]).toEqual([404, false]);
  });
});

describe('/api/me', () => {
  it('answers 401 JSON signed out, even to a page, and takes no bearer token by default', async () => {
    const app = await startApp();
    const { status, body } = await app
      .visitor()
      .get('/api/me', { authorization: `Bearer ${app.simulator.issueToken()}` });
    expect([status, body.error]).toEqual([401, 'sign_in_required']);
  });

  it('takes a session or a listed bearer token, and never lets a cookie cover for a bad token', async () => {
    const app = await startApp({ bearerClientIds: ['simulator_mobile'] });
    const browser = await app.signedIn('national');
    const withToken = (token) => browser.get('/api/me', { ...SCRIPT, authorization: `Bearer ${token}` });
    expect(await browser.who()).toBe(PEOPLE.national.uuid);
    expect((await withToken(app.simulator.issueToken('resident'))).body.uuid).toBe(PEOPLE.resident.uuid);
    expect((await withToken('dead')).status).toBe(401);
  });
});
