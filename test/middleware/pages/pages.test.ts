import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { STYLE } from '../../../src/html/style.js';
import { sendSignInPage, signedOutNotice, signInButton, uaePass } from '../../../src/index.js';
import { ar } from '../../../src/middleware/messages/ar.js';
import { en } from '../../../src/middleware/messages/en.js';
import { headingOf, startSite } from '../../support/apps.js';

const routes = (app) => {
  app.get('/sign-in', (req, res) => sendSignInPage(req, res));
  app.get('/button', (req, res) => res.send(signInButton(req, req.query)));
};
const linksOf = ({ text }) =>
  /<div class="actions">(.*?)<\/div>/.exec(text)[1].match(/(?<=(href|action)=")[^"]+/g);

describe("a service's own look", () => {
  it('loads the style sheet after ours, and allows its origin and those of the logos', async () => {
    const app = await startSite({
      routes,
      stylesheetUrl: 'https://styles.example/a.css',
      logoUrl: { onBlack: 'https://black.example/a.svg', onWhite: 'data:image/png;base64,AA' },
    });
    const { text, headers } = await app.visitor().get('/sign-in');
    expect(text).toMatch(/<\/style>\s*<link rel="stylesheet" href="https:\/\/styles.example\/a.css">/);
    expect(headers['content-security-policy'].split('; ')).toEqual(
      expect.arrayContaining([
        "default-src 'none'",
        expect.stringMatching(/^style-src 'self' 'sha256-\S+' https:\/\/styles.example$/),
        "font-src 'self' data: https://styles.example",
        "img-src 'self' data: https://styles.example https://black.example",
      ]),
    );
  });

  it('documents each custom property, and no other', () => {
    const propertiesIn = (text) => new Set(text.match(/--uaepass-[a-z-]+/g));
    expect(propertiesIn(readFileSync('docs/pages.md', 'utf8'))).toEqual(propertiesIn(STYLE));
  });

  it.each([
    ['/one.svg', 'auto', ['/one.svg']],
    [{ onBlack: '/b.svg', onWhite: '/w.svg' }, 'black', ['/b.svg']],
    [{ onBlack: '/b.svg', onWhite: '/w.svg' }, 'white', ['/w.svg']],
    [{ onBlack: '/b.svg', onWhite: '/w 1.svg' }, 'auto', ['/w%201.svg', '/b.svg']],
  ])('with the logo %j, gives the %s button %j', async (logoUrl, appearance, images) => {
    const { text } = await (
      await startSite({ routes, logoUrl })
    )
      .visitor()
      .get(`/button?appearance=${appearance}`);
    expect(text.match(/(?<=src(set)?=")[^"]+/g)).toEqual(images);
  });

  it.each([
    [{ stylesheetUrl: 'theme.css' }, /stylesheetUrl.*starts with \//],
    [{ stylesheetUrl: 'https://' }, /stylesheetUrl/],
    [{ logoUrl: { onBlack: '/b.svg' } }, /logoUrl/],
  ])('refuses %j', (options, message) => {
    expect(() => uaePass({ baseUrl: 'http://localhost:3000', environment: 'staging', ...options })).toThrow(
      message,
    );
  });
});

describe('what a built-in page says', () => {
  it.each([
    [{}, en.simulatorBanner],
    [{ environment: 'staging' }, en.stagingBanner],
    [{ environment: 'production', providerUrl: undefined, baseUrl: 'https://portal.example' }, undefined],
  ])('marks %j with its banner', async (options, banner) => {
    const { text } = await (await startSite({ routes, ...options })).visitor().get('/sign-in');
    expect(/class="banner">(.*?)</.exec(text)?.[1]).toBe(banner);
  });

  it.each([
    ['bad_path', '/auth/login', 'badPathTitle', ['/']],
    [
      'form_not_saved',
      '/auth/login?returnTo=/form',
      'formNotSavedTitle',
      ['/auth/login?returnTo=/form', '/'],
    ],
    ['upstream_unavailable', '/sign-in?returnTo=/list', 'upstreamUnavailableTitle', ['/list', '/']],
    ['upstream_timeout', '/sign-in', 'upstreamTimeoutTitle', ['/']],
    ['upstream_timeout', '/sign-in?returnTo=//other.example', 'upstreamTimeoutTitle', ['/']],
    ['signing_not_eligible', '', 'signingNotEligibleTitle', ['/auth/logout', '/']],
    [
      'sign_in_required',
      '/auth/logout-everywhere',
      'othersNotSignedOutTitle',
      ['/auth/login', '/auth/logout', '/'],
    ],
  ])('explains %s after %s in both languages', async (reason, retry, title, links) => {
    const browser = (await startSite()).visitor();
    for (const [lang, text] of Object.entries({ en, ar })) {
      const page = await browser.get(`/auth/problem?${new URLSearchParams({ reason, retry, lang })}`);
      expect({ heading: headingOf(page), links: linksOf(page) }).toEqual({ heading: text[title], links });
    }
  });

  it('says on the sign-in page that the person has signed out, but not once someone has signed in', async () => {
    const app = await startSite({ routes, signedOutNotice: true });
    const browser = await app.signedIn();
    await browser.post('/auth/logout');
    const next = browser.copy();
    await app.simulator.signIn(next);
    expect((await browser.get('/sign-in')).text).toContain(en.signedOut);
    expect((await next.get('/sign-in')).text).not.toContain(en.signedOut);
  });

  it('tells a developer who asks for that notice to turn it on', async () => {
    const app = await startSite({
      routes: (app) => app.get('/', (req, res) => res.send(signedOutNotice(req))),
    });
    expect(await app.visitor().get('/')).toMatchObject({
      status: 500,
      text: expect.stringContaining('signedOutNotice: true'),
    });
  });
});

describe('someone who may either link or create', () => {
  const accounts = { find: () => undefined, link: () => true, verify: () => undefined, create: () => 1 };
  const formsOf = ({ text }) => text.match(/(?<=action="\/auth\/account\/)\w+/g) ?? [];

  it.each([
    ['', en.linkOrCreateTitle, [], '?lang=ar'],
    ['?form=link', en.linkTitle, ['link'], '?form=link&amp;lang=ar'],
    ['?form=create', en.createTitle, ['create'], '?form=create&amp;lang=ar'],
    ['?form=choose', en.linkOrCreateTitle, [], '?lang=ar'],
    ['?form=constructor', en.linkOrCreateTitle, [], '?lang=ar'],
  ])('sees at "%s" the page "%s"', async (query, heading, forms, translation) => {
    const page = await (await (await startSite({ accounts })).signedIn()).get(`/auth/account${query}`);
    expect({
      heading: headingOf(page),
      forms: formsOf(page),
      translation: /href="\/auth\/account([^"]+)" lang="ar"/.exec(page.text)[1],
    }).toEqual({ heading, forms, translation });
  });
});
