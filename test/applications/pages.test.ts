import { resolve } from 'node:path';
import express from 'express';
import { describe, expect, it } from 'vitest';
import { requireConfirmation, requireSignIn, signInButton, signOutButton, uaePass } from '../../src/index.js';
import { heading, press, useChromium } from '../support/chromium.js';
import { describeWith } from '../support/programs.js';
import { listen } from '../support/servers.js';
import { testSimulator } from '../support/simulator.js';

const LIBRARIES = {
  Turbo: { file: '@hotwired/turbo/dist/turbo.es2017-umd.js', header: 'x-turbo-request-id', body: '' },
  'htmx 2': { file: 'htmx-2/dist/htmx.min.js', header: 'hx-request', body: 'hx-boost="true"' },
  'htmx 4': { file: 'htmx.org/dist/htmx.min.js', header: 'hx-request', body: 'hx-boost:inherited="true"' },
};

/** On localhost, so that the simulator on 127.0.0.1 is another site. `seen` has the last headers sent to each path. */
async function startSwappingSite({ file, body } = {}, options = {}) {
  const [simulator, app, seen] = [await testSimulator(), express(), new Map()];
  const baseUrl = `http://localhost:${(await listen(app)).port}`;
  const layout = (title, html) =>
    `<!doctype html><html><head><title>${title}</title>${file ? '<script src="/library.js"></script>' : ''}</head>
    <body ${body ?? ''}><h1>${title}</h1>${html}</body></html>`;
  app.get('/library.js', (_req, res) => res.sendFile(resolve('node_modules', file)));
  app.use((req, _res, next) => {
    seen.set(req.path, req.headers);
    next();
  });
  app.use(uaePass({ baseUrl, ...simulator.options, onEvent() {}, ...options }));
  app.get('/', (req, res) => {
    const links =
      '<a id="login" href="/auth/login?returnTo=/private">In</a> <a id="deep" href="/private">Mine</a>';
    res.send(layout('Home', signInButton(req, { returnTo: '/private' }) + links));
  });
  app.get('/private', requireSignIn(), (req, res) => {
    const forms = `<form method="post" action="/auth/logout"><button id="out">Out</button></form>
      <form method="post" action="/pay"><button id="pay">Pay</button></form>`;
    res.send(layout(req.uaePass.user.name.en, signOutButton(req) + forms));
  });
  app.post('/pay', requireSignIn(), (req) =>
    req.uaePass.confirmWithFace({ action: 'pay', returnTo: '/paid' }),
  );
  app.get('/paid', requireConfirmation('pay'), (_req, res) => res.send(layout('Paid', '')));
  app.get('/api/me', requireSignIn(), (req, res) => res.json(req.uaePass.user));
  return { baseUrl, simulator, seen };
}

/** Fails if UAE PASS still has a session, because it then asks nothing. */
async function signIn(page, start, person) {
  await press(page, start);
  expect(new URL(page.url()).pathname).toBe('/oauth2/authorize');
  await press(page, `[value=${person}]`);
}

describeWith('chromium', 'in Chromium', () => {
  const open = useChromium();

  async function signedIn(library) {
    const [site, page] = [await startSwappingSite(library), await open()];
    await page.goto(site.baseUrl);
    await signIn(page, '.uaepass-button', 'national');
    expect(await heading(page)).toBe('Sample National');
    return { ...site, page };
  }

  describe.each(Object.entries(LIBRARIES))('a page with %s', (_name, library) => {
    it('signs in and out, here and at UAE PASS, with our buttons and with its own links and forms', async () => {
      const { page, simulator, seen } = await signedIn(library);
      await press(page, '.uaepass-sign-out button');
      expect([await heading(page), simulator.sent('/logout').length]).toEqual(['Home', 1]);
      expect(seen.get('/auth/logout')).not.toHaveProperty(library.header);

      await signIn(page, '#login', 'resident');
      expect(await heading(page)).toBe('Sample Resident');
      await press(page, '#out');
      expect([await heading(page), simulator.sent('/logout').length]).toEqual(['Home', 2]);
      expect(seen.get('/auth/logout')).toHaveProperty(library.header);

      await signIn(page, '#deep', 'national');
      await press(page, '#pay');
      expect(seen.get('/pay')).toHaveProperty(library.header);
      await press(page, '[value=match]');
      expect(await heading(page)).toBe('Paid');
    });
  });

  it('ends the session at UAE PASS before the next sign-in, if a bare fetch() could not go there', async () => {
    const { page, baseUrl } = await signedIn();
    await page.evaluate(`fetch('/auth/logout', { method: 'POST' }).catch(() => {})`);
    await page.goto(`${baseUrl}/private`);
    expect(await heading(page)).toBe('Home');
    await signIn(page, '.uaepass-button', 'resident');
    expect(await heading(page)).toBe('Sample Resident');
  });

  it('returns to a single-page app on a trusted origin, which signs out by fetch() as no other can', async () => {
    const front = express();
    const [trusted, other] = [await listen(front), await listen(front)].map(
      ({ port }) => `http://localhost:${port}`,
    );
    const { baseUrl, simulator } = await startSwappingSite(
      {},
      { trustedOrigins: [trusted], afterSignOut: trusted },
    );
    front.use((_req, res) =>
      res.send(`<a href="${baseUrl}/auth/login?returnTo=${encodeURIComponent(`${trusted}/#/inbox`)}">In</a>`),
    );
    // The extra header calls for a preflight.
    const signOut = `fetch('${baseUrl}/auth/logout', { method: 'POST', credentials: 'include',
      headers: { accept: 'application/json', 'content-type': 'application/json' } }).then((reply) => reply.json())`;
    const page = await open();
    const status = async () => (await page.request.get(`${baseUrl}/api/me`)).status();

    await page.goto(trusted);
    await signIn(page, 'a', 'national');
    expect([page.url(), await status()]).toEqual([`${trusted}/#/inbox`, 200]);

    await page.goto(other);
    await page.evaluate(
      `fetch('${baseUrl}/auth/logout', { method: 'POST', credentials: 'include', mode: 'no-cors' })`,
    );
    await expect(page.evaluate(signOut)).rejects.toThrow('Failed to fetch');
    expect(await status()).toBe(200);

    await page.goto(`${trusted}/inbox`);
    await page.evaluate(`${signOut}.then(({ logoutUrl }) => location.assign(logoutUrl))`);
    await page.waitForURL(`${trusted}/`);
    expect([await status(), simulator.sent('/logout').length]).toEqual([401, 1]);
    // Nothing showed us that the script went there, so the first press signs out of UAE PASS again.
    await press(page, 'a');
    await signIn(page, 'a', 'resident');
  });
});
