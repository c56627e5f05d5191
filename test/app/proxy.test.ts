import { createServer } from 'node:https';
import { expect, it, onTestFinished } from 'vitest';
import { startApp } from '../support/apps.js';
import { heading, launch, openPage, press } from '../support/chromium.js';
import { describeWith } from '../support/programs.js';
import { listen } from '../support/servers.js';
import { certificate, tlsProxy } from '../support/tls.js';

async function newPage(hosts) {
  const browser = await launch(hosts);
  onTestFinished(() => browser.close());
  return openPage(browser, { ignoreHTTPSErrors: true });
}

describeWith(['chromium', 'openssl'], 'behind a proxy that ends TLS', () => {
  it.each([
    ['keeps', ''],
    ['strips', '/tools/app'],
  ])(
    'makes the whole journey under a prefix that the proxy %s, with __Host- cookies',
    async (_title, strip) => {
      const { port } = await tlsProxy({ strip, target: () => app.port });
      const baseUrl = `https://localhost:${port}/tools/app`;
      const app = await startApp({ trustProxy: 'loopback', auth: { baseUrl } });
      const page = await newPage();
      const strays = [];
      page.on('response', (response) => {
        const url = response.url();
        if (response.status() >= 400 || !(url.startsWith(baseUrl) || url.startsWith(app.simulator.url)))
          strays.push(url);
      });

      await page.goto(`${baseUrl}/records?x=1`);
      await press(page, '[value=national]');
      expect([page.url(), await heading(page)]).toEqual([`${baseUrl}/records?x=1`, 'Your record']);
      const cookies = await page.context().cookies(baseUrl);
      expect(cookies).toMatchObject([
        { name: expect.stringMatching(/^__Host-.*sid$/), secure: true, httpOnly: true },
      ]);

      await press(page, 'text="Face confirmation"');
      await press(page, 'main button');
      await press(page, '[value=match]');
      expect(await heading(page)).toBe('Confirmed by face');
      await press(page, 'text="View your profile"');
      await press(page, 'text="Sign out on all devices"');
      expect([page.url(), await page.context().cookies(baseUrl), strays]).toEqual([`${baseUrl}/`, [], []]);
    },
  );

  it("signs out through both of staging's hosts, played by a server on loopback", async () => {
    const app = await startApp({
      hostname: 'localhost',
      auth: { environment: 'staging', providerUrl: undefined },
    });
    const hops = [];
    const standIn = createServer(certificate(), (req, res) => {
      hops.push(req.headers.host);
      const location = hops.length === 1 ? `https://stg-ids.uaepass.ae${req.url}` : app.baseUrl;
      res.writeHead(302, { location }).end();
    });
    const { port } = await listen(standIn);
    const page = await newPage({ '*.uaepass.ae': `127.0.0.1:${port}` });
    await page.goto(`${app.baseUrl}/auth/problem?reason=level_too_low`);
    await press(page, 'main button');
    expect([hops, page.url()]).toEqual([['stg-id.uaepass.ae', 'stg-ids.uaepass.ae'], `${app.baseUrl}/`]);
  });
});
