import { spawn } from 'node:child_process';
import { hash } from 'node:crypto';
import { once } from 'node:events';
import fc from 'fast-check';
import { expect, it, onTestFinished, vi } from 'vitest';
import { startApp, startSite } from '../../support/apps.js';
import { folderWith } from '../../support/cli.js';
import { MINUTE, travel } from '../../support/clock.js';
import { freePort } from '../../support/free-port.js';
import { describeWith, programs } from '../../support/programs.js';
import { PEOPLE } from '../../support/simulator.js';
import { visitor } from '../../support/visitor.js';

const ARABIC = `/private?q=${encodeURIComponent('ابتثجحخدذرزسشصضطظعغفقكلمنهوي'.repeat(8).slice(0, 200))}`;
/** Text that does not compress. */
const noise = (length, seed = '') =>
  Array.from({ length: length / 86 + 1 }, (_, n) => hash('sha512', `${seed}:${n}`, 'base64url'))
    .join('')
    .slice(0, length);
const login = (returnTo) => `/auth/login?returnTo=${encodeURIComponent(returnTo)}`;

/** Opens a guarded link signed out, and gives where the callback sends the browser. */
async function landingFrom(site, link, browser = site.visitor()) {
  const callback = await site.begin(browser, {}, (await browser.get(link)).headers.location);
  return (await browser.get(callback)).headers.location;
}

it.each([
  ['200 Arabic letters', ARABIC],
  ['2,000 characters', `/private?q=${noise(1989)}`],
  ['a backslash, a bar and a broken escape', '/private?path=C:\\a|b&x=%E0%A4%A&y=%d8%b3&z=%D8%20'],
])('lands on a link with %s, and leaves no cookie of it', async (_title, link) => {
  const site = await startSite();
  const browser = site.visitor();
  expect([await landingFrom(site, link, browser), site.events.length, browser.names('.t')]).toEqual([
    link,
    1,
    [],
  ]);
});

it('lands on any query that a browser would send', async () => {
  const site = await startSite();
  const query = fc.string({
    unit: fc.oneof(
      fc.constantFrom('%', '&', '+', 'س', '%D8', '%25'),
      fc.string({ unit: 'binary', maxLength: 1 }),
    ),
    maxLength: 60,
  });
  for (const text of fc.sample(query, { seed: 1971, numRuns: 25 })) {
    const { pathname, search } = new URL(`/private?q=${text}`, site.url);
    expect(await landingFrom(site, pathname + search)).toBe(pathname + search);
  }
});

it('lands on the default page, with an event, from a longer link', async () => {
  const site = await startSite();
  expect(await landingFrom(site, `/private?q=${noise(1990)}`)).toBe('/');
  expect(site.events.map(({ code, type }) => code ?? type)).toEqual(['return_to_dropped', 'sign_in']);
});

it('does not follow a long link that was changed in its cookie', async () => {
  const site = await startSite();
  const [browser, other] = [site.visitor(), site.visitor()];
  const callback = await site.begin(browser, {}, login(ARABIC));
  await other.get(login(`${ARABIC}x`));
  browser.cookies.set(browser.names('.to.')[0], other.cookies.get(other.names('.to.')[0]));
  expect([(await browser.get(callback)).headers.location, site.events[0].code]).toEqual([
    '/',
    'return_to_dropped',
  ]);
});

it.each(['/private?a=1', ARABIC])(
  'keeps the page for a late callback, and logs it apart from another browser (%#)',
  async (returnTo) => {
    const site = await startSite();
    const browser = site.visitor();
    const started = await browser.get(login(returnTo));
    expect(started.headers['set-cookie'].every((cookie) => cookie.includes('Max-Age=3600'))).toBe(true);
    travel(11 * MINUTE);
    const callback = site.simulator.authorize(started.headers.location);
    const { status, text } = await browser.get(callback);
    await site.visitor().get(callback);
    expect([status, ...site.events.map(({ message }) => message)]).toEqual([
      400,
      expect.stringContaining('too late'),
      expect.stringContaining('another browser'),
    ]);
    const retry = /href="([^"]*)">Try again/.exec(text)[1];
    expect((await browser.get(await site.begin(browser, {}, retry))).headers.location).toBe(returnTo);
    // Now signed in, the old tab goes on to its page too.
    expect((await browser.get(callback)).headers.location).toBe(returnTo);
  },
);

it('holds 32 tabs that start one after another, and drops the oldest for the next', async () => {
  const site = await startSite();
  const browser = site.visitor();
  const tabs = [];
  for (let tab = 0; tab < 33; tab++) {
    travel(1);
    tabs.push((await browser.get(login(`/${tab}`))).headers.location);
  }
  const landings = [];
  for (const url of tabs) landings.push((await browser.get(site.simulator.authorize(url))).headers.location);
  expect(landings).toEqual(tabs.map((_, tab) => (tab ? `/${tab}` : undefined)));
});

it("leaves room in the Cookie header for the application's own cookies", async () => {
  const site = await startSite();
  const browser = site.visitor();
  browser.cookies.set('theirs', noise(3500));
  for (let tab = 0; tab < 12; tab++) await browser.get(login(`/${noise(900, tab)}`));
  expect([...browser.cookies].join('; ').length).toSatisfy((bytes) => bytes > 6000 && bytes < 8000);
});

describeWith('nginx', 'behind nginx with its default buffers, as over HTTPS', () => {
  async function startBehindNginx() {
    const app = await startApp({ trustProxy: 1, auth: { baseUrl: 'https://127.0.0.1' } });
    const port = await freePort();
    const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
      (name) => `${name}_temp_path .;`,
    );
    const folder = folderWith({
      'nginx.conf': `daemon off; master_process off; pid nginx.pid; events {} http { access_log off; ${temporary.join(' ')}
        server { listen 127.0.0.1:${port}; location / { proxy_pass ${app.url}; proxy_set_header X-Forwarded-Proto https; } } }`,
    });
    const nginx = spawn(programs.nginx, ['-p', folder, '-c', 'nginx.conf', '-e', 'error.log'], {
      stdio: 'ignore',
    });
    onTestFinished(() => nginx.kill() && once(nginx, 'exit'));
    const browser = visitor(`http://127.0.0.1:${port}`, { 'sec-fetch-mode': 'navigate' });
    await vi.waitFor(() => browser.get('/healthz'), 10_000);
    return { app, browser };
  }

  /** No tab sees another's cookie as it starts. */
  async function startAtOnce(browser, links) {
    const tabs = links.map(() => browser.copy());
    const replies = await Promise.all(tabs.map((tab, index) => tab.get(login(links[index]))));
    for (const tab of tabs) for (const cookie of tab.cookies) browser.cookies.set(...cookie);
    return replies.map(({ headers }) => headers.location);
  }

  it.each([10, 64, 65, 150, 600, 2000])(
    'signs in and out with 32 tabs that start at once, on links of %i characters',
    async (length) => {
      const { app, browser } = await startBehindNginx();
      const links = Array.from({ length: 32 }, (_, tab) => `/${noise(length - 1, tab)}`);
      const tabs = await startAtOnce(browser, links);
      // Another browser with as many tabs, since a sign-out cancels the attempts that it carries.
      const leaving = browser.copy();
      leaving.cookies.clear();
      await startAtOnce(leaving, links);
      await app.simulator.signIn(leaving, 'resident', { loginPath: login(links[0]) });
      const kept = leaving.copy();
      expect([
        await kept.who(),
        (await leaving.post('/auth/logout')).headers.location,
        await kept.who(),
      ]).toEqual([PEOPLE.resident.uuid, expect.stringContaining('/idshub/logout'), 401]);

      const replies = [];
      for (const url of tabs) replies.push(await browser.get(app.simulator.authorize(url)));
      expect(replies.map(({ status }) => status)).toEqual(tabs.map(() => 302));
      const inPlace = replies.filter(({ headers }, tab) => headers.location === links[tab]).length;
      expect(inPlace).toBeGreaterThanOrEqual(
        length <= 64 ? 32 : Math.max(1, Math.floor(2500 / (length * 1.1 + 60))),
      );
    },
  );

  it('shows the refusal page and its translation for the longest link', async () => {
    const { app, browser } = await startBehindNginx();
    const returnTo = `/profile?${'&'.repeat(300)}${noise(1690)}`;
    const [url] = await startAtOnce(browser, [
      new URL((await browser.get(returnTo)).headers.location, app.url).searchParams.get('returnTo'),
    ]);
    const { status, text } = await browser.get(app.simulator.authorize(url, { outcome: 'cancel' }));
    const translation = /href="(\/auth\/problem[^"]*)"/.exec(text)[1].replaceAll('&amp;', '&');
    expect([status, (await browser.get(translation)).text]).toEqual([
      400,
      expect.stringContaining(noise(1690)),
    ]);
  });
});
