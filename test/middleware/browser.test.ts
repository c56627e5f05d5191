import { expect, it } from 'vitest';
import { requireSignIn } from '../../src/index.js';
import { PASSWORD, startAccountSite } from '../support/accounts.js';
import { startSite } from '../support/apps.js';
import { heading, press, useChromium } from '../support/chromium.js';
import { describeWith } from '../support/programs.js';
import { applicationSession } from '../support/session-kinds.js';
import { gate, PEOPLE } from '../support/simulator.js';

const PERSON = 'button[value=national]';

describeWith('chromium', 'in Chromium', () => {
  const newPage = useChromium();
  const routes = (app) =>
    app
      .get('/shop', (req, res) => res.send(`<h1>${(req.session.basket = 'dates')}</h1>`))
      .get('/checkout', requireSignIn(), (req, res) =>
        res.send(`<h1>${req.uaePass.accountId}: ${req.session.basket}</h1>`),
      );

  async function reachLinkForm(options, password) {
    const rows = [{ id: 1, username: 'sam' }];
    const site = await startAccountSite({
      ways: ['verify'],
      rows,
      routes,
      keepSession: ['basket'],
      ...options,
    });
    const page = await newPage();
    for (const path of ['/shop', '/checkout']) await page.goto(site.url + path);
    await press(page, PERSON);
    await page.fill('#username', 'sam');
    await page.fill('#password', password);
    return { site, page };
  }

  it.each([
    ['the built-in session', () => {}],
    ["the application's session", (app) => app.use(applicationSession())],
  ])('ends a double click signed in, where the person was going, in %s', async (_title, mountSession) => {
    const slow = gate();
    const statuses = [];
    function before(app) {
      // The first click is held until the browser has given it up for the second.
      app.post('/auth/account/link', (_req, _res, next) =>
        next(void (statuses.push('sent') === 2 && slow.release())),
      );
      mountSession(app);
    }
    const onSignIn = () => new Promise((done) => slow.handler(null, null, done));
    const { site, page } = await reachLinkForm({ before, onSignIn }, PASSWORD);
    const { x, y } = await page.locator('#submit').boundingBox();
    const input = await page.context().newCDPSession(page);
    async function click() {
      for (const type of ['mousePressed', 'mouseReleased']) {
        await input.send('Input.dispatchMouseEvent', {
          type,
          x: x + 10,
          y: y + 10,
          button: 'left',
          clickCount: 1,
        });
      }
    }
    await click();
    await slow.reached;
    await click();
    // waitForURL() would fail if it saw the first click's navigation being given up.
    await expect.poll(() => page.url(), { timeout: 15_000 }).toBe(`${site.url}/checkout`);
    expect({
      posts: statuses.length,
      heading: await heading(page),
      links: site.calls.filter((name) => name === 'link').length,
    }).toEqual({
      posts: 2,
      heading: '1: dates',
      links: 1,
    });
  });

  it('shows the form again on Back after two wrong passwords, and posts nothing', async () => {
    const { site, page } = await reachLinkForm({}, 'wrong');
    await press(page, '#submit');
    await page.fill('#password', 'wrong again');
    await press(page, '#submit');
    await page.goBack();
    await page.reload();
    expect({
      heading: await heading(page),
      guesses: site.calls.filter((name) => name === 'verify').length,
    }).toEqual({
      heading: 'Link your account',
      guesses: 2,
    });
  });

  it('signs in and out through a service worker that fetches each navigation with a signal', async () => {
    const worker = `addEventListener('activate', (event) => event.waitUntil(clients.claim()));
      addEventListener('fetch', (event) => event.respondWith(fetch(event.request, { signal: new AbortController().signal })));`;
    const modes = new Set();
    const site = await startSite({
      before: (app) =>
        app.use(['/page', '/auth'], (req, _res, next) => next(void modes.add(req.get('sec-fetch-mode')))),
      routes: (app) =>
        app
          .get('/worker.js', (_req, res) => res.type('js').send(worker))
          .get('/', (_req, res) =>
            res.send(`<h1>Home</h1><script>navigator.serviceWorker.register('/worker.js')</script>`),
          )
          .get('/page', requireSignIn(), (req, res) =>
            res.send(
              `<h1>${req.uaePass.user.uuid}</h1><form method="post" action="/auth/logout"><button>Out</button></form>`,
            ),
          ),
    });
    const page = await newPage();
    await page.goto(site.url);
    await page.waitForFunction('navigator.serviceWorker.controller');
    await page.goto(`${site.url}/page`);
    await press(page, PERSON);
    expect(await heading(page)).toBe(PEOPLE.national.uuid);
    await page.click('button');
    await page.waitForURL(`${site.url}/`);
    expect({ modes: [...modes], signOuts: site.simulator.sent('/logout').length }).toEqual({
      modes: ['same-origin'],
      signOuts: 1,
    });
  });
});
