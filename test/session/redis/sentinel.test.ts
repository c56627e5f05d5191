import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { SECRET, startSite } from '../../support/apps.js';
import { MINUTE } from '../../support/clock.js';
import { freePort } from '../../support/free-port.js';
import { describeWith } from '../../support/programs.js';
import { isPrimary, startSentinel, until } from '../../support/redis-forms.js';
import { startService } from '../../support/services.js';
import { PEOPLE } from '../../support/simulator.js';
import { doctorOn, recordOf, testRedis, testStore } from '../../support/test-redis.js';

const { national } = PEOPLE;

// The tests share the servers, and the last one harms them.
describeWith('redis-server', 'a primary under Sentinel', () => {
  let redis;
  beforeAll(async () => void (redis = await startSentinel({ password: 'p@ss,1' })));
  afterAll(() => redis?.stop());

  it('is named by doctor, past a sentinel that is down', async () => {
    const url = redis.url.replace('@', `@127.0.0.1:${await freePort()},`);
    expect(await doctorOn(url)).toMatch(
      /^ok Redis is a primary under Sentinel, with 1 live replica\.\nok .*$/,
    );
  });

  it.each([
    ['/main', '/other', /^FAIL .*know no primary of that name/],
    ['p%40ss', 'wrong', /^FAIL Redis failed: WRONGPASS/m],
  ])('has doctor say what is wrong when %s is %s', async (right, wrong, finding) => {
    expect(await doctorOn(redis.url.replace(right, wrong))).toMatch(finding);
  });

  it('gives the password to a sentinel that wants it', async () => {
    await redis.sentinel.command('ACL', 'SETUSER', 'app', 'on', '>pw', '&*', '+@all');
    await redis.primary.command('ACL', 'SETUSER', 'app', 'on', '>pw', '~*', '+@all');
    await testStore(`redis+sentinel://app:pw@127.0.0.1:${redis.sentinel.port}/main`).ping();
    expect(await redis.sentinel.command('CLIENT', 'LIST')).toContain('user=app');
  });

  it('shares one service token', async () => {
    const { mock, service, another } = await startService('OpenSPP', { redisUrl: redis.url, secret: SECRET });
    const second = another();
    onTestFinished(() => second.close());
    expect([await service.token(), await second.token(), mock.issued]).toEqual(['token-1', 'token-1', 1]);
  });

  it('lets a script end without closing it, and prints nothing', async () => {
    const script = `
      import { RedisConnection } from './dist/base/redis/connection.js';
      console.log(await new RedisConnection('${redis.url}').run((send) => send('a', ['PING'])));`;
    const run = promisify(execFile)(process.execPath, ['--input-type=module', '-e', script], {
      timeout: 20_000,
    });
    expect(await run).toEqual({ stdout: 'PONG\n', stderr: '' });
  });

  it('leaves a primary that Sentinel has replaced though it still answers, then outlives the sentinel', async () => {
    const store = testStore(redis.url);
    await store.create('id', recordOf('a'), MINUTE);
    await store.addTombstone('replicated', MINUTE);
    await redis.sentinel.command('SENTINEL', 'FAILOVER', 'main');
    await vi.waitFor(
      async () => expect((await store.inspect()).primaries[0].name).toContain(`:${redis.replica.port}`),
      7000,
    );
    expect(await store.read('id')).toBeDefined();
    await redis.sentinel.kill();
    await store.remove('id');
    expect(await redis.replica.command('KEYS', '*:session:*')).toEqual([]);
  });
});

describeWith('redis-server', 'a primary under Sentinel that dies', () => {
  it('is replaced with no restart, and a sign-out stays done', async () => {
    const redis = await startSentinel();
    onTestFinished(() => redis.stop());
    const app = await startSite({ redisUrl: redis.url });
    const [stays, leaves] = [await app.signedIn(), await app.signedIn('resident')];
    const kept = leaves.copy();
    await leaves.post('/auth/logout');
    await redis.primary.kill();
    expect([await stays.who(), await app.auth.isReady()]).toEqual([503, false]);
    await redis.sentinel.command('SENTINEL', 'FAILOVER', 'main');
    await vi.waitFor(async () => expect(await stays.who()).toBe(national.uuid), 15_000);
    expect(await kept.who()).toBe(401);
    expect([(await stays.post('/auth/logout')).status, await stays.who()]).toEqual([303, 401]);
  });
});

describeWith('redis-server', 'a first sentinel with an old view', () => {
  /** The two sentinels never meet, so the first goes on naming the former primary. */
  async function start() {
    const [former, current] = [await testRedis({ durable: false }), await testRedis({ durable: false })];
    const hosts = [];
    for (const { port } of [former, current]) {
      const sentinel = await testRedis({ sentinel: [`sentinel monitor main 127.0.0.1 ${port} 2`] });
      hosts.push(`127.0.0.1:${sentinel.port}`);
    }
    return { former, current, url: `redis+sentinel://${hosts.join(',')}/main` };
  }

  it.each([
    ['dies', (former) => former.kill()],
    ['freezes', (former) => former.freeze()],
    [
      'is demoted',
      async (former) => {
        await former.command('REPLICAOF', '127.0.0.1', await freePort());
        await former.command('CLIENT', 'KILL', 'TYPE', 'normal');
      },
    ],
  ])(
    'is passed over when its primary %s, by a process that only reads and by a new one',
    async (_how, harm) => {
      const { former, current, url } = await start();
      const running = testStore(url, ['app']);
      await testStore(current.url, ['app']).addTombstone('ended:a', MINUTE, 7);
      expect(await running.timeOf('ended:a')).toBe(0);
      await harm(former);
      await Promise.all(
        [running, testStore(url, ['app'])].map((store) =>
          vi.waitFor(async () => expect(await store.timeOf('ended:a')).toBe(7), 15_000),
        ),
      );
    },
  );
});

describeWith('redis-server', 'sentinels with a password of their own', () => {
  it('are given it, and doctor names it when it is missing or wrong', async () => {
    const primary = await testRedis({ durable: false, args: ['--requirepass', 'servers'] });
    const sentinel = await testRedis({
      sentinel: [`sentinel monitor main 127.0.0.1 ${primary.port} 1`, 'requirepass sentinels'],
    });
    const url = `redis+sentinel://:servers@127.0.0.1:${sentinel.port}/main`;
    const [right, wrong, missing] = await Promise.all(
      ['sentinels', 'other', undefined].map((sentinelPassword) => doctorOn(url, { sentinelPassword })),
    );
    const named = expect.stringMatching(/^FAIL .*WRONGPASS, from a sentinel.*REDIS_SENTINEL_PASSWORD/);
    expect({ right, wrong, missing }).toEqual({
      right: expect.stringContaining('ok Redis takes writes'),
      wrong: named,
      missing: named,
    });
  });
});

describeWith('redis-server', 'a planned failover, made as the manual says', () => {
  it('undoes no sign-out', async () => {
    const redis = await startSentinel();
    onTestFinished(() => redis.stop());
    const store = testStore(redis.url);
    const ended = [];
    let running = true;
    async function signOutUntilStopped(worker) {
      for (let n = 0; running; n++) {
        const name = `ended:${worker}-${n}`;
        await store.addTombstone(name, MINUTE).then(
          () => ended.push(name),
          () => {},
        );
        await delay(10);
      }
    }
    const load = Promise.all([0, 1, 2, 3].map(signOutUntilStopped));
    onTestFinished(() => void (running = false));
    await until('some sign-outs', async () => ended.length > 20);

    const [, pause] = /(CLIENT PAUSE \d+ WRITE)/.exec(readFileSync('docs/redis.md', 'utf8'));
    await redis.primary.command(...pause.split(' '));
    await redis.sentinel.command('SENTINEL', 'FAILOVER', 'main');
    await until('the promotion', () => isPrimary(redis.replica));
    const before = ended.length;
    await until('more sign-outs', async () => ended.length > before + 20);
    running = false;
    await load;

    await until('the switch', async () =>
      (await store.inspect()).primaries[0].name.endsWith(`:${redis.replica.port}`),
    );
    const times = await Promise.all(ended.map((name) => store.timeOf(name)));
    expect(ended.filter((_name, index) => times[index] === 0)).toEqual([]);
  });
});
