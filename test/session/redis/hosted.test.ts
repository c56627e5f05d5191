import dns from 'node:dns';
import { setTimeout as delay } from 'node:timers/promises';
import { afterAll, beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { RedisConnection } from '../../../src/base/redis/connection.js';
import { checkRedisAt } from '../../../src/cli/doctor/check-redis.js';
import { SECRET, startSite } from '../../support/apps.js';
import { runCli } from '../../support/cli.js';
import { MINUTE } from '../../support/clock.js';
import { freePort } from '../../support/free-port.js';
import { describeWith } from '../../support/programs.js';
import { startReplicated, until } from '../../support/redis-forms.js';
import { startRedis } from '../../support/redis.js';
import { startService } from '../../support/services.js';
import { PEOPLE } from '../../support/simulator.js';
import { doctorOn, middlebox, testRedis, testStore } from '../../support/test-redis.js';
import { certificate } from '../../support/tls.js';

const storeWith = (url, redisOptions) => testStore(url, undefined, redisOptions);

async function expectSharedToken(redisUrl, redisOptions) {
  const { mock, service, another } = await startService('OpenSPP', {
    redisUrl,
    redisOptions,
    secret: SECRET,
  });
  const second = another();
  onTestFinished(() => [service, second].forEach((one) => one.close()));
  const tokens = [await service.token(), await second.token()];
  expect({ tokens, issued: mock.issued }).toEqual({ tokens: ['token-1', 'token-1'], issued: 1 });
}

describeWith('redis-server', 'credentials that rotate', () => {
  let redis;
  let password;
  const credentials = async () => ({ username: 'app', password });
  const rotate = (next) =>
    redis.command('ACL', 'SETUSER', 'app', 'reset', 'on', `>${(password = next)}`, '~*', '+@all');
  beforeAll(async () => {
    redis = await startRedis({ durable: false, args: ['--requirepass', 'admin'] });
    await rotate('first');
  });
  afterAll(() => redis.stop());

  it('keep a person signed in when the server ends the connections of the old token', async () => {
    const app = await startSite({ redisUrl: redis.url, redisOptions: { credentials } });
    const browser = await app.signedIn();
    const kept = browser.copy();
    await rotate('second');
    await redis.command('CLIENT', 'KILL', 'USER', 'app');
    expect(await browser.who()).toBe(PEOPLE.national.uuid);
    await browser.post('/auth/logout');
    expect(await kept.who()).toBe(401);
  });

  it('are asked for again when the server keeps the connection but forgets who we are', async () => {
    const asked = vi.fn(credentials);
    const connection = new RedisConnection(redis.url, { credentials: asked });
    onTestFinished(() => connection.close());
    await connection.run((send) => send('a', ['RESET']));
    await rotate('third');
    expect(await connection.run((send) => send('a', ['ACL', 'WHOAMI']))).toBe('app');
    expect(asked).toHaveBeenCalledTimes(2);
  });

  it("replace the URL's password, and take its user if they name none", async () => {
    const url = redis.url.replace('//', '//app:old@');
    await expect(storeWith(url, { credentials: () => ({ password }) }).ping()).resolves.toBeUndefined();
  });

  it('serve the services too', () => expectSharedToken(redis.url, { credentials }));

  it.each([
    [() => Promise.reject(new TypeError('hush')), 'threw TypeError'],
    [() => 'hush', 'must give { username, password }, as text'],
    [() => ({ password: Promise.resolve('hush') }), 'must give { username, password }, as text'],
  ])('that fail are named without their text, and are asked for again (%#)', async (wrong, reason) => {
    const asked = vi.fn(wrong);
    const store = storeWith(redis.url, { credentials: asked });
    await expect(store.ping()).rejects.toMatchObject({
      code: 'store_unavailable',
      message: `Redis failed: redisOptions.credentials() ${reason}.`,
    });
    asked.mockImplementation(credentials);
    await vi.waitFor(() => store.ping(), 10_000);
  });

  it('that come late open the connection, which then sends nothing that was given up', async () => {
    let give;
    const late = new Promise((resolve) => (give = resolve));
    const asked = vi.fn(credentials);
    const store = storeWith(redis.url, { credentials: asked });
    await store.ping();
    // A use-once goes on a second connection.
    asked.mockImplementation(() => late);
    await expect(store.useOnce('state:a', MINUTE)).rejects.toThrow('no reply within');
    give(await credentials());
    expect(await store.useOnce('state:a', MINUTE)).toBe(true);
    expect(asked).toHaveBeenCalledTimes(2);
  });

  it('are what doctor suggests for a wrong password, also where Redis holds tokens only', async () => {
    expect(await doctorOn(redis.url)).toMatch(/^FAIL Redis failed: NOAUTH.*redisOptions.credentials/);
    const levels = [];
    for (const redisOptions of [undefined, { credentials }]) {
      for await (const { level } of checkRedisAt({ redisUrl: redis.url, redisOptions })) levels.push(level);
    }
    expect(levels).toEqual(['FAIL', 'ok']);
  });
});

describeWith(['redis-server', 'openssl'], 'a Redis that wants a client certificate', () => {
  async function start() {
    const [server, client, port] = [certificate(), certificate(), await freePort()];
    const files = ['--tls-key-file', server.keyFile, '--tls-cert-file', server.certFile];
    await testRedis({
      durable: false,
      args: ['--tls-port', port, ...files, '--tls-ca-cert-file', client.certFile],
    });
    const tls = { cert: client.cert, key: client.key, ca: server.cert };
    return { url: `rediss://localhost:${port}`, tls, server, client };
  }

  it('holds sessions and service tokens', async () => {
    const { url, tls } = await start();
    const app = await startSite({ redisUrl: url, redisOptions: { tls } });
    expect(await (await app.signedIn()).who()).toBe(PEOPLE.national.uuid);
    await expectSharedToken(url, { tls });
  });

  it('is reached through the variables', async () => {
    const { url, server, client } = await start();
    const env = {
      REDIS_URL: url,
      SESSION_SECRET: SECRET,
      REDIS_TLS_CERT_FILE: client.certFile,
      REDIS_TLS_KEY_FILE: client.keyFile,
      REDIS_TLS_CA_FILE: server.certFile,
    };
    expect((await runCli(['doctor'], { env })).stdout).toContain('Redis takes writes');
  });

  it('has doctor say what is missing', async () => {
    const { url, tls, server } = await start();
    const [noTls, noAuthority, noCertificate, wrongCertificate] = await Promise.all([
      doctorOn(url.replace('rediss', 'redis')),
      doctorOn(url, { tls: { cert: tls.cert, key: tls.key } }),
      doctorOn(url, { tls: { ca: tls.ca } }),
      doctorOn(url, { tls: { ...tls, cert: server.cert, key: server.key } }),
    ]);
    expect({ noTls, noAuthority, noCertificate, wrongCertificate }).toEqual({
      noTls: expect.stringMatching(/^FAIL .*If it expects TLS/),
      noAuthority: expect.stringMatching(/^FAIL .*REDIS_TLS_CA_FILE/),
      noCertificate: expect.stringMatching(/^FAIL .*set REDIS_TLS_CERT_FILE/),
      wrongCertificate: expect.stringMatching(/^FAIL .*trusts the client certificate/),
    });
  });
});

describeWith('redis-server', 'a name look-up that takes 1.7 s', () => {
  it('connects in the end in each form, and doctor warns of it', async () => {
    const single = await testRedis({ durable: false });
    const sentinel = await testRedis({ sentinel: [`sentinel monitor main 127.0.0.1 ${single.port} 1`] });
    const named = '--cluster-announce-hostname localhost --cluster-preferred-endpoint-type hostname';
    const cluster = await testRedis({
      durable: false,
      args: `--cluster-enabled yes --cluster-port ${await freePort()} ${named}`.split(' '),
    });
    await cluster.command('CLUSTER', 'ADDSLOTSRANGE', 0, 16_383);

    const { lookup } = dns;
    const slow = vi
      .spyOn(dns, 'lookup')
      .mockImplementation((...args) => void delay(1700).then(() => lookup(...args)));
    onTestFinished(() => slow.mockRestore());
    const urls = [
      `redis://localhost:${single.port}`,
      `redis+sentinel://localhost:${sentinel.port}/main`,
      `redis://localhost:${cluster.port}`,
    ];
    const [findings] = await Promise.all([
      doctorOn(urls[0]),
      ...urls.map(async (url) => {
        const store = testStore(url);
        await expect(store.ping()).rejects.toThrow('no reply within');
        await until(url, () => store.useOnce('state:a', MINUTE));
      }),
    ]);
    expect(findings).toMatch(/^ok Redis takes writes.*\nwarn .*took longer to connect/m);
  });
});

describeWith('redis-server', 'a provider that hides its replicas', () => {
  it.each([
    ['their lines', /slave0:/g],
    ['their number too', /slave0:|connected_slaves:/g],
  ])(
    'by leaving %s out of INFO is waited for, and doctor says what could be undone',
    async (_title, hidden) => {
      const pair = await startReplicated();
      onTestFinished(() => pair.stop());
      const box = await middlebox(pair.primary.port);
      box.rewrite = (chunk) => String(chunk).replace(hidden, (text) => '#'.repeat(text.length));
      await testStore(box.url).remove('id');
      expect(await pair.primary.command('INFO', 'commandstats')).toContain('cmdstat_wait:calls=1');
      expect(await doctorOn(box.url)).toMatch(/^warn .*does not show its replicas.*could undo a sign-out/m);
    },
  );

  it('by showing none and having no WAIT still signs out, and doctor says what could be undone', async () => {
    const redis = await testRedis({ durable: false, args: ['--rename-command', 'WAIT', ''] });
    await testStore(redis.url).remove('id');
    const findings = await doctorOn(redis.url);
    expect(findings).toMatch(/^ok .*shows no replica.*could undo a sign-out/m);
    expect(findings).toMatch(/^warn .*refuses WAIT.*could undo a sign-out/m);
  });
});
