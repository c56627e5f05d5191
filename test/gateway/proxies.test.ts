import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { isListening } from '../../examples/gateway/proxy.js';
import { en } from '../../src/middleware/messages/en.js';
import { headingOf } from '../support/apps.js';
import { freePort } from '../support/free-port.js';
import { HUGE, IDENTITY, identityIn, startGateway } from '../support/gateway.js';
import { describeWith } from '../support/programs.js';
import { PEOPLE } from '../support/simulator.js';
import { SCRIPT, visitor } from '../support/visitor.js';

const spellings = (name) => [
  name,
  name.replaceAll('-', '_'),
  name.replaceAll('-', '.'),
  name.replace('-', '_'),
];
const FORGED = Object.fromEntries(IDENTITY.flatMap(spellings).map((name) => [name.toUpperCase(), 'forged']));

for (const proxy of ['nginx', 'caddy']) {
  describeWith(proxy, `behind ${proxy}, on the example's file`, () => {
    let site;
    let reachedApp = 0;
    beforeAll(async () => {
      site = await startGateway({ proxy });
      site.app.on('request', () => reachedApp++);
    });
    afterAll(() => site.close());

    /** The status of a request that must not reach the app. */
    async function stopped(request) {
      const before = reachedApp;
      const { status } = await request();
      expect(reachedApp).toBe(before);
      return status;
    }

    it('takes a deep link through sign-in and back, and signs out of both sides', async () => {
      const browser = visitor(site.url);
      const link = `/permits/7?q=${encodeURIComponent('م'.repeat(200))}&lang=x`;
      const sent = await browser.get(link);
      expect([sent.status, sent.headers.location]).toEqual([
        302,
        expect.stringMatching(/^\/auth\/sign-in\?/),
      ]);
      const [loginPath] = /\/auth\/login[^"]*/.exec((await browser.get(sent.headers.location)).text);
      expect((await site.simulator.signIn(browser, 'resident', { loginPath })).headers.location).toBe(link);
      const { body } = await browser.get(link, SCRIPT);
      expect([body.url, body.headers['uaepass-uuid']]).toEqual([link, PEOPLE.resident.uuid]);

      const thief = browser.copy();
      expect((await browser.post('/auth/logout')).headers.location).toContain('/idshub/logout');
      expect(await stopped(() => thief.get('/', SCRIPT))).toBe(401);
    });

    it('gives a script or a post 401 and JSON, whatever it says that it is', async () => {
      const browser = visitor(site.url, { 'x-forwarded-method': 'GET', 'x-forwarded-uri': '/public/' });
      for (const { status, body } of [await browser.get('/a', SCRIPT), await browser.post('/a', { a: 1 })])
        expect([status, body.error]).toEqual([401, 'sign_in_required']);
      expect((await browser.get('/a')).headers.location).toBe('/auth/sign-in?returnTo=%2Fa');
    });

    it('passes a large body to the app, and neither it nor the query to the gateway', async () => {
      const browser = await site.signedIn();
      const asked = once(site.server, 'request');
      const { body } = await browser.post('/upload?lang=ar', { a: 'a'.repeat(100_000) }, SCRIPT);
      const [{ originalUrl, headers }] = await asked;
      expect(body).toMatchObject({ method: 'POST', bodyBytes: 100_002 });
      expect([originalUrl, Number(headers['content-length'] ?? 0)]).toEqual([
        expect.not.stringContaining('lang'),
        0,
      ]);
    });

    it.each(['/verified/a', '/VERIFIED/a', '/%76erified/a', '//verified/a'])(
      'holds %s to its rule',
      async (path) => {
        const [low, high] = [await site.signedIn('unverified'), await site.signedIn('resident')];
        const refused = await low.get(path);
        expect([refused.status, headingOf(refused)]).toEqual([403, en.levelTitle]);
        expect(await stopped(() => low.post(path, { a: 1 }, SCRIPT))).toBe(403);
        expect((await high.get(path, SCRIPT)).body.headers['uaepass-level']).toBe('SOP2');
        expect((await visitor(site.url).get(path)).headers.location).toMatch(/^\/auth\/sign-in/);
      },
    );

    it('lets no forged header through, in any spelling, and no placeholder for an empty one', async () => {
      const browser = await site.signedIn({ uuid: 'real' });
      for (const path of ['/', '/verified/']) {
        const given = Object.entries(
          identityIn((await browser.get(path, { ...SCRIPT, ...FORGED })).body.headers),
        );
        expect(Object.fromEntries(given.filter(([, value]) => value))).toEqual({
          uuid: 'real',
          level: 'SOP2',
          visitor: 'false',
        });
      }
      const stranger = visitor(site.url, { ...SCRIPT, ...FORGED });
      expect(identityIn((await stranger.get('/public/')).body.headers)).toEqual({});
      expect(await stopped(() => stranger.get('/'))).toBe(401);
    });

    it("lets no caller's Connection header remove an identity header", async () => {
      const browser = await site.signedIn('visitor');
      const { status, body } = await browser.get('/', {
        ...SCRIPT,
        connection: 'keep-alive, UAEPASS-Visitor',
      });
      expect([status, body.headers?.['uaepass-visitor']]).toEqual(
        proxy === 'nginx' ? [200, 'true'] : [400, undefined],
      );
    });

    it('keeps the checks from the public', async () => {
      const browser = await site.signedIn();
      for (const path of ['/auth/check', '/auth/forward/sop2'])
        expect((await browser.get(path)).status).toBe(404);
    });

    it('carries an awkward name as text, and the largest profile', async () => {
      const awkward = { fullnameAR: 'سارة،,مثال\r\nتجربة', fullnameEN: "Zoë O'Test+{env.HOME}\nX-Admin: 1" };
      const { headers } = (await (await site.signedIn(awkward)).get('/', SCRIPT)).body;
      expect(identityIn(headers)).toMatchObject({
        'name-ar': 'سارة مثال تجربة',
        'name-en': "Zoë O'Test+{env.HOME} X-Admin: 1",
      });
      const { body } = await (await site.signedIn(HUGE)).get('/', SCRIPT);
      expect(identityIn(body.headers)).toMatchObject({ uuid: HUGE.uuid, email: HUGE.email });
    });

    it('sends the longest link to sign in, and one that is longer still', async () => {
      for (const length of [1990, 7000]) {
        const { status, headers } = await visitor(site.url).get(
          `/?${'a=b&c'.repeat(200).padEnd(length, 'd')}`,
        );
        expect([status, headers.location.includes('returnTo')]).toEqual([302, length === 1990]);
      }
    });

    it('sees no loop in sessions that are lost one after another, though no check can clear a cookie', async () => {
      const browser = visitor(site.url);
      for (let round = 0; round < 4; round++) {
        expect((await browser.get('/')).status).toBe(302);
        await site.simulator.signIn(browser);
        expect((await browser.get('/')).status).toBe(200);
        browser.cookies.delete(browser.names('sid')[0]);
      }
    });

    it('lets nobody in while the store is down', async () => {
      const browser = await site.signedIn();
      site.restart({ redisUrl: `redis://127.0.0.1:${await freePort()}` });
      onTestFinished(() => site.restart());
      expect(await stopped(() => browser.get('/'))).toBe(proxy === 'nginx' ? 500 : 503);
    });

    it('is shown by one command, which leaves nothing behind', async () => {
      const port = await freePort();
      const env = { PATH: process.env.PATH, PORT: port };
      const demo = spawn(process.execPath, ['examples/gateway/demo.js', proxy], { env });
      onTestFinished(() => void demo.kill());
      expect(String(await once(demo.stdout, 'data'))).toContain(`Open http://localhost:${port}`);
      expect((await visitor(`http://127.0.0.1:${port}`).get('/')).headers.location).toMatch(
        /^\/auth\/sign-in/,
      );
      demo.kill();
      expect([(await once(demo, 'close'))[0], await isListening(port)]).toEqual([0, false]);
    });
  });
}
