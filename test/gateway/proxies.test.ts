// One table of cases, for every way of putting the gateway in front of an app.
import { once } from 'node:events';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { en } from '../../src/middleware/messages/en.js';
import { headingOf } from '../support/apps.js';
import { freePort } from '../support/free-port.js';
import { cookieOf, echoOf, HUGE, IDENTITY, identityIn, startGateway } from '../support/gateway.js';
import { describeWith } from '../support/programs.js';
import { PEOPLE } from '../support/simulator.js';
import { SCRIPT, visitor } from '../support/visitor.js';
import { startPhp } from './apps/start.js';
import { levelNeeded, spellingsOf } from './path-readers.js';

const lookAlikes = (name) => [
  name,
  name.replaceAll('-', '_'),
  name.replaceAll('-', '.'),
  name.replace('-', '_'),
];
const forging = (names) =>
  Object.fromEntries(names.flatMap(lookAlikes).map((name) => [name.toUpperCase(), 'forged']));
const FORGED = forging(IDENTITY);
const withValues = (headers) =>
  Object.fromEntries(Object.entries(identityIn(headers)).filter(([, value]) => value));

const FORMS = { gateway: [], nginx: ['nginx'], caddy: ['caddy'], 'nginx-php': ['nginx', 'php-fpm'] };

for (const [proxy, needs] of Object.entries(FORMS)) {
  describeWith(needs, `with ${proxy} carrying the traffic`, () => {
    const onNginx = proxy.startsWith('nginx');
    const people = {};
    let site, php;
    async function signInPeople() {
      people.SOP1 = await site.signedIn('unverified');
      people.SOP2 = await site.signedIn('resident');
    }
    beforeAll(async () => {
      php = proxy === 'nginx-php' ? await startPhp('echo.php') : undefined;
      site = await startGateway({ proxy, appPort: php?.port, edit: php?.edit });
      await signInPeople();
    });
    afterAll(() => Promise.all([site.close(), php?.stop()]));

    /** `app` if the request reached it, or else the status of the refusal. */
    async function outcome(path, options) {
      const { status, seen } = await site.ask(path, options);
      return seen ? 'app' : status;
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
      expect(await outcome('/', { as: thief })).toBe(401);
    });

    it('gives a script or a post 401 and JSON, whatever it says that it is', async () => {
      const browser = visitor(site.url, { 'x-forwarded-method': 'GET', 'x-forwarded-uri': '/public/' });
      // The gateway itself answers a post that asks for HTML with the page for an unsaved form.
      const post = await browser.post('/a', { a: 1 }, proxy === 'gateway' ? SCRIPT : {});
      for (const { status, body } of [await browser.get('/a', SCRIPT), post])
        expect([status, body.error]).toEqual([401, 'sign_in_required']);
      expect((await browser.get('/a')).headers.location).toBe('/auth/sign-in?returnTo=%2Fa');
    });

    it.each([
      ['/', 401, 'app', 'app'],
      ['/public', 'app', 'app', 'app'],
      ['/public/a?next=/../verified', 'app', 'app', 'app'],
      ['/public/verified', 'app', 'app', 'app'],
      proxy === 'gateway' ? ['/public/a;b', 'app', 'app', 'app'] : ['/public/a;b', 401, 403, 'app'],
      ['/publication', 401, 'app', 'app'],
      ['/PUBLIC/a', 401, 'app', 'app'],
      ['/%70ublic/a', 401, 'app', 'app'],
      ['/public%2fa', 401, 'app', 'app'],
      ['/public.json', 401, 'app', 'app'],
      ['/a/verified', 401, 'app', 'app'],
      ['/a%2Fb/100%25/%D9%85/..a/.../.well-known', 401, 'app', 'app'],
      ...[
        '/verified',
        '/verified/a',
        '/VERIFIED/a',
        '/%76erified/a',
        '/%2576erified/a',
        '//verified/a',
        '/%2fverified',
      ].map((path) => [path, 401, 403, 'app']),
      ...[
        '/verified.json',
        '/verified;a=1/b',
        '/;a/verified',
        '/\\verified',
        '/verified#a',
        '//host/verified',
      ].map((path) => [path, 401, 403, 'app']),
    ])('answers %s with %s for nobody, %s for SOP1 and %s for SOP2', async (path, nobody, SOP1, SOP2) => {
      expect({
        nobody: await outcome(path),
        SOP1: await outcome(path, { as: people.SOP1 }),
        SOP2: await outcome(path, { as: people.SOP2 }),
      }).toEqual({ nobody, SOP1, SOP2 });
    });

    it.each([
      '/verified/..%2fpublic/x',
      '/verified/..%2fx',
      '/verified/../x',
      '/public/../verified/',
      '/public/%2e%2E/verified/',
      '/public/%252e%252e/verified/',
      '/public/..;/verified/',
      '/public/..\\verified/',
      '/public/#/../../verified/',
      '/./verified/',
    ])('lets nobody reach the app by %s', async (path) => {
      const refused = proxy === 'gateway' ? 400 : 403;
      expect({ nobody: await outcome(path), SOP2: await outcome(path, { as: people.SOP2 }) }).toEqual({
        nobody: refused,
        SOP2: refused,
      });
    });

    it('lets no spelling of a path in under a weaker rule than some server would read it as', async () => {
      const rules = { '/': 1, '/public': 0, '/verified': 2 };
      const paths = fc.sample(spellingsOf(['public', 'verified', 'a']), { seed: 1971, numRuns: 200 });
      const reached = [];
      for (const [level, as] of [undefined, people.SOP1].entries()) {
        for (const path of paths) if ((await outcome(path, { as })) === 'app') reached.push({ path, level });
      }
      expect(reached.filter(({ path, level }) => levelNeeded(path, rules) > level)).toEqual([]);
      expect(reached.length).toBeGreaterThan(20);
    }, 60_000);

    it('lets nobody reach the app by a target that is no path', async () => {
      expect(await outcome('a:http://host/healthz')).toBe(400);
    });

    it('tells a person why a page or a form is refused, and sends a stranger to sign in', async () => {
      const refused = await people.SOP1.get('/verified/a');
      expect({ status: refused.status, heading: headingOf(refused) }).toEqual({
        status: 403,
        heading: en.levelTitle,
      });
      expect(await outcome('/verified/a', { as: people.SOP1, method: 'POST', body: 'a=1' })).toBe(403);
      expect((await visitor(site.url).get('/verified/a')).headers.location).toMatch(/^\/auth\/sign-in/);
    });

    it('lets no forged header through, in any spelling, and no placeholder for an empty one', async () => {
      const as = await site.signedIn({ uuid: 'real' });
      for (const path of ['/', '/verified/', '/public/']) {
        const { seen } = await site.ask(path, { as, headers: FORGED });
        expect(withValues(seen.headers)).toEqual({ uuid: 'real', level: 'SOP2', visitor: 'false' });
      }
      expect(withValues((await site.ask('/public/', { headers: FORGED })).seen.headers)).toEqual({});
      expect(await outcome('/', { headers: FORGED })).toBe(401);
    });

    it('tells the app the host, port, scheme and address, and passes on none of the claims that a caller makes', async () => {
      const claims = ['forwarded', 'proxy', 'remote-user', 'x-real-ip', 'x-original-url', 'x-rewrite-url'];
      const forwarded = ['for', 'host', 'proto', 'port', 'prefix'].map((name) => `x-forwarded-${name}`);
      const { seen } = await site.ask('/public/', { headers: forging([...claims, ...forwarded]) });
      const { host } = new URL(site.url);
      expect(JSON.stringify(seen.headers)).not.toContain('forged');
      expect(seen.headers).toMatchObject({
        host,
        'x-forwarded-host': host,
        'x-forwarded-for': '127.0.0.1',
        'x-forwarded-proto': 'http',
      });
    });

    it.each([
      ['OURS', ''],
      ['a=1; OURS; b=uaepass.x', 'a=1; b=uaepass.x'],
      ['OURS; uaepass_theme=dark', 'uaepass_theme=dark'],
      ['uaepass.lang=ar; a=1; __Host-uaepass-Ab_9-z.sid=x; b=2; OURS', 'a=1; b=2'],
    ])('gives the app its own cookies from "%s", and none of ours', async (sent, expected) => {
      const cookie = sent.replace('OURS', cookieOf(people.SOP2).cookie);
      for (const path of ['/', '/public/']) {
        const { headers } = (await site.ask(path, { headers: { cookie } })).seen;
        expect({ cookie: headers.cookie ?? '', level: headers['uaepass-level'] }).toEqual({
          cookie: expected,
          level: 'SOP2',
        });
      }
    });

    it("lets no caller's Connection header remove an identity header", async () => {
      const headers = { connection: 'keep-alive, UAEPASS-Visitor' };
      const { status, seen } = await site.ask('/', { as: await site.signedIn('visitor'), headers });
      expect({ status, visitor: seen?.headers['uaepass-visitor'] }).toEqual(
        proxy === 'caddy' ? { status: 400 } : { status: 200, visitor: 'true' },
      );
    });

    it('passes a 20 MB upload to the app', async () => {
      const { seen } = await site.ask('/verified/upload', {
        as: people.SOP2,
        method: 'POST',
        body: Buffer.alloc(20e6),
      });
      expect(seen).toMatchObject({ method: 'POST', bodyBytes: 20e6 });
    });

    it('takes a 7 kB URL, with the same Referer and 3 kB of cookies', async () => {
      const path = `/search?q=${'a'.repeat(7000)}`;
      const cookie = `${cookieOf(people.SOP1).cookie}; big=${'b'.repeat(3000)}`;
      expect((await site.ask(path, { headers: { cookie, referer: site.url + path } })).seen.url).toBe(path);
    });

    it('serves a request for h2c as a plain one, body and all', async () => {
      const headers = {
        connection: 'Upgrade, HTTP2-Settings',
        upgrade: 'h2c',
        'http2-settings': 'AAMAAABk',
        ...FORGED,
      };
      const { seen } = await site.ask('/', { as: people.SOP1, method: 'POST', headers, body: 'a=1' });
      expect({ bytes: seen.bodyBytes, level: seen.headers['uaepass-level'] }).toEqual({
        bytes: 3,
        level: 'SOP1',
      });
      expect(await outcome('/', { headers })).toBe(401);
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

    it('sees no loop in sessions that are lost one after another', async () => {
      const browser = visitor(site.url);
      for (let round = 0; round < 4; round++) {
        expect((await browser.get('/')).status).toBe(302);
        await site.simulator.signIn(browser);
        expect((await browser.get('/')).status).toBe(200);
        browser.cookies.delete(browser.names('sid')[0]);
      }
    });

    if (proxy === 'nginx-php') {
      it.each(['/verified.php', '/index.php/verified'])('holds the script %s to its rule', async (path) => {
        const headers = { 'uaepass-level': 'SOP3' };
        expect(await outcome(path, { as: people.SOP1, headers })).toBe(403);
        expect((await site.ask(path, { as: people.SOP2, headers })).seen.headers['uaepass-level']).toBe(
          'SOP2',
        );
      });
    } else {
      describe('a WebSocket', () => {
        it('carries messages both ways, with the true identity and none of our cookies', async () => {
          const { socket, seen } = await site.webSocket('/verified/live', {
            as: people.SOP2,
            headers: { ...FORGED, origin: site.url },
          });
          expect(JSON.stringify(seen)).not.toMatch(/forged|uaepass\.sid/);
          expect(seen['uaepass-uuid']).toBe(PEOPLE.resident.uuid);
          expect(await echoOf(socket, 'مرحبا')).toBe('مرحبا');
        });

        it('is held to the rule of its path', async () => {
          const status = async (path, as) => (await site.webSocket(path, { as, headers: FORGED })).status;
          expect({
            nobody: await status('/live'),
            tooLow: await status('/verified/live', people.SOP1),
            open: await status('/public/live'),
          }).toEqual({ nobody: 401, tooLow: 403, open: 101 });
        });
      });
    }

    if (proxy !== 'gateway') {
      it('sends the gateway neither the body nor the query', async () => {
        const asked = once(site.server, 'request');
        await site.ask('/upload?lang=ar', { as: people.SOP1, method: 'POST', body: 'a=1' });
        const [{ originalUrl, headers }] = await asked;
        expect({ originalUrl, length: Number(headers['content-length'] ?? 0) }).toEqual({
          originalUrl: expect.not.stringContaining('lang'),
          length: 0,
        });
      });
    }

    it('lets nobody in while the store is down, and still serves public paths', async () => {
      site.restart({ redisUrl: `redis://127.0.0.1:${await freePort()}` });
      onTestFinished(() => (site.restart(), signInPeople()));
      expect(await outcome('/', { as: people.SOP2 })).toBe(onNginx ? 500 : 503);
      expect(withValues((await site.ask('/public/', { as: people.SOP2 })).seen.headers)).toEqual({});
    });
  });
}

/** Adds sop3 for /verified/admin and /public/admin, and for the spellings that may be any path. */
const NESTED_RULES = {
  nginx: (file) =>
    file.replace('  /sop2;', '  /sop3;').replace('~*^/verified', '~*^/(verified|public)/admin /sop3; $&'),
  caddy: (file) =>
    file.replace(
      'vars @ambiguous rule /sop2',
      '@admin path /verified/admin* /public/admin*\nvars @admin rule /sop3\nvars @ambiguous rule /sop3',
    ),
};

for (const [proxy, edit] of Object.entries(NESTED_RULES)) {
  describeWith(proxy, `behind ${proxy}, with a stricter path inside another`, () => {
    it('holds each spelling of it to the stricter rule', async () => {
      const site = await startGateway({ proxy, edit });
      onTestFinished(site.close);
      const as = await site.signedIn('resident');
      const endings = ['/admin', '//admin', '/%61dmin', '/%2561dmin', '/;a/admin', '/\\admin', '%2fadmin'];
      const paths = ['/verified', '/public'].flatMap((start) =>
        [...endings, '/a'].map((ending) => start + ending),
      );
      const reached = [];
      for (const path of paths) if ((await site.ask(path, { as })).seen) reached.push(path);
      expect(reached).toEqual(['/verified/a', '/public/a']);
    });
  });
}

const TLS_AT_BALANCER = {
  nginx: (file) => file.replace('set $uaepass_scheme $scheme', 'set $uaepass_scheme https'),
  caddy: (file) => file.replace('(balancer) {', '(balancer) {\ntrusted_proxies 127.0.0.1/32'),
};

for (const [proxy, edit] of Object.entries(TLS_AT_BALANCER)) {
  describeWith(proxy, `behind ${proxy} and a balancer that ends TLS`, () => {
    it('starts a sign-in, with the change that the file describes', async () => {
      const site = await startGateway({ proxy, edit, auth: { baseUrl: 'https://permits.example' } });
      onTestFinished(site.close);
      const headers = { host: 'permits.example', 'x-forwarded-proto': 'https' };
      const login = await visitor(site.url, headers).get('/auth/login');
      expect(login.headers.location).toContain('/idshub/authorize');
      expect((await site.ask('/public/', { headers })).seen.headers).toMatchObject(headers);
    });
  });
}
