import { expect, it, vi } from 'vitest';
import { SECRET, startApp, startSite } from '../support/apps.js';
import { runCli } from '../support/cli.js';
import { PAYMENT, startFaceSite } from '../support/face.js';
import { freePort } from '../support/free-port.js';
import { describeWith } from '../support/programs.js';
import { PEOPLE, testSimulator } from '../support/simulator.js';
import { testRedis } from '../support/test-redis.js';
import { certificate } from '../support/tls.js';

const { national } = PEOPLE;

/** Two instances behind one address. `second` changes the options of the second. */
async function startPair(second, start = startSite) {
  const [redis, simulator] = [await testRedis(), await testSimulator()];
  const shared = { simulator, redisUrl: redis.url, baseUrl: 'http://127.0.0.1:3000' };
  return { redis, simulator, a: await start(shared), b: await start({ ...shared, ...second }) };
}

describeWith('redis-server', 'instances that share Redis', () => {
  it('finishes on one a sign-in that the other began, and signs out of both at once', async () => {
    const { a, b } = await startPair();
    const browser = a.visitor();
    await browser.at(b.url).get(await a.begin(browser));
    const kept = browser.copy();
    expect(await kept.who()).toBe(national.uuid);
    await browser.at(b.url).post('/auth/logout');
    expect(await kept.who()).toBe(401);
  });

  it('refuses on one a state that the other has used', async () => {
    const { a, b, simulator } = await startPair();
    const browser = a.visitor();
    const { location } = (await browser.get('/auth/login')).headers;
    const kept = browser.copy(b.url);
    await browser.get(simulator.authorize(location));
    expect([(await kept.get(simulator.authorize(location))).status, await kept.who()]).toEqual([400, 401]);
  });

  it('honours a face confirmation once between them', async () => {
    const { a, b } = await startPair({}, startFaceSite);
    const browser = await a.signedIn();
    const url = await a.pass(browser);
    await Promise.all([a, b, a, b].map((app) => browser.copy(app.url).get(url)));
    expect([...a.done, ...b.done]).toEqual([PAYMENT]);
  });

  it('signs nobody out, and loses no attempt, while the old secret is listed', async () => {
    const { a, b } = await startPair({ secret: ['a new one', SECRET] });
    const [signedIn, halfway] = [await a.signedIn(), a.visitor()];
    await halfway.at(b.url).get(await a.begin(halfway));
    expect([await signedIn.at(b.url).who(), await halfway.at(b.url).who()]).toEqual([
      national.uuid,
      national.uuid,
    ]);
    await b.auth.endSessions(national.uuid);
    expect(await signedIn.who()).toBe(401);
  });

  it.each([
    { secret: 'a new one' },
    { environment: 'staging' },
    { clientId: 'another' },
    { minLevel: 'SOP3' },
    { baseUrl: 'http://admin.example' },
    { baseUrl: 'http://127.0.0.1:3000/admin' },
  ])('does not honour a session under %j', async (change) => {
    const { a, b } = await startPair(change);
    expect(await (await a.signedIn('resident')).at(b.url).who()).toBe(401);
  });
});

describeWith('redis-server', 'what Redis holds', () => {
  it('shows no token, cookie or personal data in a dump, and every key expires', async () => {
    const { a, redis, simulator } = await startPair({});
    const browser = await a.signedIn();
    const token = simulator.sent('/userinfo')[0].headers.authorization.slice(7);
    const sessionId = browser.cookies.get('uaepass.sid').slice(4, 47);
    const dump = await redis.dump();
    const decoded = dump.split(/[\n.:]/).map((part) => Buffer.from(part, 'base64url').toString());
    expect(dump).toContain('\nv1.');
    for (const secret of [
      token,
      sessionId,
      national.uuid,
      national.idn,
      national.email,
      national.mobile,
      'Sample',
    ]) {
      expect(dump + decoded.join()).not.toContain(secret);
    }
    for (const key of await redis.command('KEYS', '*'))
      expect(await redis.command('PTTL', key)).toBeGreaterThan(0);
  });

  it("does not open one person's record under another's key", async () => {
    const { a, redis } = await startPair();
    const browsers = [await a.signedIn('national'), await a.signedIn('resident')];
    const [one, two] = await redis.command('KEYS', '*:session:*');
    await redis.command('COPY', one, two, 'REPLACE');
    const seen = [await browsers[0].who(), await browsers[1].who()];
    expect([
      [national.uuid, 401],
      [401, PEOPLE.resident.uuid],
    ]).toContainEqual(seen);
  });

  it('stores nothing for anonymous requests', async () => {
    const { a, redis } = await startPair();
    const browser = a.visitor();
    await browser.get('/private');
    await browser.get((await a.begin(browser)).replace('code=', 'code=made-up'));
    await browser.post('/auth/logout');
    expect(await redis.command('DBSIZE')).toBe(0);
  });

  it('costs one read and no write for a guarded request', async () => {
    const { a, redis } = await startPair();
    const browser = await a.signedIn();
    await redis.command('CONFIG', 'RESETSTAT');
    for (let n = 0; n < 5; n++) await browser.who();
    const calls = (await redis.command('INFO', 'commandstats')).match(
      /(?<=cmdstat_)(?!config|client)\w+:calls=\d+/g,
    );
    expect(calls).toEqual(['get:calls=5']);
  });
});

describeWith('redis-server', 'outages', () => {
  const recovers = (check) => vi.waitFor(check, { timeout: 10_000, interval: 100 });

  it.each([
    ['killed', 'kill', 'start'],
    ['frozen', 'freeze', 'thaw'],
  ])('answers 503 while Redis is %s, recovers unaided and signs nobody out', async (_title, stop, resume) => {
    const redis = await testRedis();
    const app = await startApp({ auth: { redisUrl: redis.url } });
    const browser = await app.signedIn();
    await redis[stop]();
    const paths = ['/api/me', '/profile', '/readyz', '/healthz', '/assets/style.css', '/auth/button.css'];
    const responses = await Promise.all([
      ...paths.map((path) => browser.get(path)),
      browser.post('/auth/logout'),
    ]);
    expect(responses.map(({ status }) => status)).toEqual([503, 503, 503, 200, 200, 200, 503]);
    expect((await app.visitor().get('/')).status).toBe(200);
    await expect(app.auth.endSessions('someone')).rejects.toMatchObject({ code: 'store_unavailable' });
    await redis[resume]();
    await recovers(async () => expect(await browser.who()).toBe(national.uuid));
    expect((await browser.get('/readyz')).status).toBe(200);
  });

  it('starts while Redis is absent, lets nobody in, and works once it is there', async () => {
    const redis = await testRedis();
    await redis.kill();
    const app = await startApp({ auth: { redisUrl: redis.url } });
    const browser = app.visitor();
    expect([(await app.simulator.signIn(browser)).status, (await browser.get('/readyz')).status]).toEqual([
      503, 503,
    ]);
    expect(browser.names('sid')).toEqual([]);
    await redis.start();
    await recovers(async () => expect((await browser.get('/readyz')).status).toBe(200));
    expect(await (await app.signedIn()).who()).toBe(national.uuid);
  });

  it('ends the same session when a sign-out that failed is tried again', async () => {
    const redis = await testRedis();
    const browser = await (await startSite({ redisUrl: redis.url })).signedIn();
    const kept = browser.copy();
    await redis.command('CONFIG', 'SET', 'min-replicas-to-write', 1);
    const failed = await browser.post('/auth/logout');
    expect({ status: failed.status, cookies: failed.headers['set-cookie'] }).toEqual({
      status: 503,
      cookies: [expect.stringMatching(/^uaepass\.owed=1;/)],
    });
    await redis.command('CONFIG', 'SET', 'min-replicas-to-write', 0);
    await browser.post('/auth/logout');
    expect(await kept.who()).toBe(401);
  });

  it('sets no cookie when Redis fails just after the session is written', async () => {
    const redis = await testRedis();
    const onSignIn = () => redis.command('ACL', 'SETUSER', 'default', '-get');
    const app = await startSite({ redisUrl: redis.url, onSignIn });
    const browser = app.visitor();
    expect([(await app.simulator.signIn(browser)).status, browser.names('sid')]).toEqual([503, []]);
  });

  it('treats a refused write as an error, sets no cookie and is not ready', async () => {
    const redis = await testRedis({ args: ['--maxmemory', '1'] });
    const app = await startSite({ redisUrl: redis.url });
    const browser = app.visitor();
    expect([(await app.simulator.signIn(browser)).status, browser.names('sid')]).toEqual([503, []]);
    expect([app.events[0].message, await app.auth.isReady()]).toEqual(['Redis failed: OOM.', false]);
  });
});

describeWith(['redis-server', 'openssl'], 'rediss://', () => {
  it('connects with a password to a server that it trusts, and to no other', async () => {
    const [{ keyFile, certFile }, port] = [certificate(), await freePort()];
    const tls = [
      '--tls-port',
      port,
      '--tls-key-file',
      keyFile,
      '--tls-cert-file',
      certFile,
      '--tls-auth-clients',
      'no',
    ];
    await testRedis({ args: [...tls, '--requirepass', 'p@ss'] });
    const env = { REDIS_URL: `rediss://:p%40ss@localhost:${port}`, SESSION_SECRET: SECRET };
    expect((await runCli(['doctor'], { env: { ...env, NODE_EXTRA_CA_CERTS: certFile } })).stdout).toContain(
      'Redis takes writes',
    );
    expect((await runCli(['doctor'], { env })).stdout).toMatch(
      /FAIL +Redis failed: DEPTH_ZERO_SELF_SIGNED_CERT/,
    );
  });
});
