import { Request as OtherRequest } from 'undici';
import { describe, expect, it } from 'vitest';
import { refusalText, signInButton, signOutButton, UaePassError } from '../../src/index.js';
import { startSite } from '../support/apps.js';
import { MINUTE, travel } from '../support/clock.js';
import { PEOPLE } from '../support/simulator.js';

async function signedInApp(options) {
  const app = await startSite(options);
  const browser = await app.signedIn('resident');
  const cookie = [...browser.cookies].map((pair) => pair.join('=')).join('; ');
  const who = async (from, more) => (await app.auth.signInOf(from, more))?.user.uuid;
  return { ...app, browser, cookie, who };
}

describe('signInOf()', () => {
  const FORMS = {
    Headers: (headers) => new Headers(headers),
    'a Request': (headers) => new Request('http://localhost/', { headers }),
    "another package's Request": (headers) => new OtherRequest('http://localhost/', { headers }),
    'Headers with a `headers` of their own': (headers) =>
      Object.assign(new Headers(headers), { headers: {} }),
    "a socket's handshake": (headers) => ({ headers }),
  };

  it.each(Object.keys(FORMS))('reads the person from %s, unless another origin sent it', async (name) => {
    const { cookie, url, who, browser } = await signedInApp();
    const { uuid } = PEOPLE.resident;
    const from = (headers) => who(FORMS[name]({ cookie, ...headers }));
    expect({
      noOrigin: await from(),
      own: await from({ origin: url }),
      ownWithNoReferrer: await from({ origin: 'null', 'sec-fetch-site': 'same-origin' }),
      sandboxed: await from({ origin: 'null', 'sec-fetch-site': 'cross-site' }),
      foreign: await from({ origin: 'https://other.example' }),
      noCookie: await who(FORMS[name]({})),
    }).toEqual({ noOrigin: uuid, own: uuid, ownWithNoReferrer: uuid });
    await browser.post('/auth/logout');
    expect(await from()).toBe(undefined);
  });

  it('throws for anything else', async () => {
    const { auth, cookie } = await signedInApp();
    const headers = new Headers({ cookie });
    const pending = Promise.resolve(headers);
    for (const from of [
      undefined,
      null,
      cookie,
      { cookie },
      new Map(headers),
      pending,
      { headers: pending },
    ]) {
      await expect(auth.signInOf(from)).rejects.toThrow(/needs a Node request, a Fetch Request or Headers/);
    }
  });

  it.each([
    ['activity', {}, { activity: true }, PEOPLE.resident.uuid],
    ['no activity', {}, undefined, undefined],
    ['a prefetch', { 'sec-purpose': 'prefetch' }, { activity: true }, undefined],
    ['another origin', { origin: 'https://other.example' }, { activity: true }, undefined],
  ])('extends the idle time for activity only: %s', async (_title, headers, options, expected) => {
    const { cookie, who } = await signedInApp({ sessionIdleMinutes: 10 });
    travel(6 * MINUTE);
    await who(new Headers({ cookie, ...headers }), options);
    travel(6 * MINUTE);
    expect(await who(new Headers({ cookie }))).toBe(expected);
  });

  it('neither revives an idle session nor passes the absolute limit', async () => {
    const idle = await signedInApp({ sessionIdleMinutes: 5 });
    const active = await signedInApp({ sessionIdleMinutes: 10, sessionMaxMinutes: 11 });
    const ask = ({ who, cookie }) => who(new Headers({ cookie }), { activity: true });
    travel(6 * MINUTE);
    expect({ idle: await ask(idle), active: await ask(active) }).toEqual({ active: PEOPLE.resident.uuid });
    travel(6 * MINUTE);
    expect({ idle: await ask(idle), active: await ask(active) }).toEqual({});
  });
});

describe('the sign-in URL and the buttons, with no request', () => {
  const hrefOf = (html) => /<a [^>]*href="(.*?)"/.exec(html)[1].replaceAll('&amp;', '&');

  it('lead through UAE PASS in the language given, and back to returnTo', async () => {
    const { auth, visitor, simulator } = await startSite();
    const link = { returnTo: '/private?a=1&b=2', language: 'ar' };
    const loginPath = auth.signInUrl(link);
    const browser = visitor();
    const { location } = (await browser.get(loginPath)).headers;
    const back = await browser.get(simulator.authorize(location));
    expect({
      button: hrefOf(auth.signInButton(link)),
      language: new URL(location).searchParams.get('ui_locales'),
      landing: back.headers.location,
    }).toEqual({ button: loginPath, language: 'ar', landing: link.returnTo });
  });

  it('follow the base path and signInPage, which the button passes by', async () => {
    const { auth } = await startSite({ baseUrl: 'http://localhost/app', signInPage: '/enter' });
    expect({
      url: auth.signInUrl({ returnTo: '/private' }),
      bare: auth.signInUrl(),
      button: hrefOf(auth.signInButton()),
    }).toEqual({
      url: '/app/enter?returnTo=%2Fapp%2Fprivate',
      bare: '/app/enter',
      button: '/app/auth/login',
    });
  });

  it('drop a returnTo that is unsafe, and report one that is too long', async () => {
    const { auth, events } = await startSite();
    for (const returnTo of ['//other.example', '/auth/logout', ['/a', '/b'], null, `/${'a'.repeat(2000)}`]) {
      expect(auth.signInUrl({ returnTo })).toBe('/auth/login');
    }
    expect(events.map(({ code }) => code)).toEqual(['return_to_dropped']);
  });

  it('are the buttons that an Express request gets', async () => {
    const options = { returnTo: '/private', appearance: 'white' };
    const { auth, visitor } = await startSite({
      routes: (app) => app.get('/', (req, res) => res.json([signInButton(req, options), signOutButton(req)])),
    });
    expect((await visitor().get('/')).body).toEqual([auth.signInButton(options), auth.signOutButton()]);
    expect(auth.signOutButton({ language: 'ar' })).toContain('تسجيل الخروج');
  });

  it('say what is wrong with their arguments', async () => {
    const { auth } = await startSite();
    expect(() => auth.signInUrl(new Request('http://localhost/'))).toThrow('signInUrl({ returnTo })');
    expect(() => auth.signInUrl(new Headers(), '/private')).toThrow('signInUrl({ returnTo })');
    expect(() => auth.signInUrl('/private')).toThrow('must be an object');
    expect(() => auth.signInButton({ language: 'fr' })).toThrow('language must be one of: en, ar');
  });
});

describe('refusalText()', () => {
  const serviceName = { en: 'Permits', ar: 'التصاريح' };

  it('gives the words of the refusal page, in each language', async () => {
    const { simulator, visitor } = await startSite({ serviceName, minLevel: 'SOP2' });
    const text = refusalText(new UaePassError('level_too_low', 'Only for developers.'), { serviceName });
    for (const language of ['en', 'ar']) {
      const page = await simulator.signIn(visitor({ 'accept-language': language }), 'unverified');
      expect(page.text).toContain(text[language].title);
      expect(page.text).toContain(text[language].message);
      expect(text[language].message).toContain(serviceName[language]);
    }
  });

  it('takes your own messages, and shows nothing of an error that is not ours', () => {
    const options = { serviceName: 'Permits', messages: { en: { failureMessage: 'Call {service}.' } } };
    for (const error of [new Error('A password'), undefined, { code: 'constructor' }]) {
      expect(refusalText(error, options).en.message).toBe('Call Permits.');
    }
  });

  it("needs the service's name", () => {
    expect(() => refusalText(new Error())).toThrow('serviceName');
    expect(() => refusalText(new Error(), {})).toThrow('serviceName');
  });
});
