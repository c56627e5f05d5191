import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { startApp } from '../../support/apps.js';
import { MINUTE } from '../../support/clock.js';
import { describeWith } from '../../support/programs.js';
import { startRedis } from '../../support/redis.js';
import { doctorOn, recordOf, testStore, testRedis } from '../../support/test-redis.js';

const DOCUMENTED = /^ACL SETUSER .*? (~.*)/m.exec(readFileSync('docs/redis.md', 'utf8'))[1].split(' ');

describeWith('redis-server', 'readiness', () => {
  let redis;
  beforeAll(async () => void (redis = await startRedis({ durable: false })));
  afterAll(() => redis.stop());

  async function urlWith(...rules) {
    await redis.command('ACL', 'SETUSER', 'app', 'reset', 'on', '>pw', ...rules);
    return `redis://app:pw@127.0.0.1:${redis.port}`;
  }

  async function useEverything(store) {
    for (let n = 0; n < 11; n++) await store.create(`id${n}`, recordOf('a'), MINUTE);
    await store.update('id10', await store.read('id10'), MINUTE);
    await Promise.all([
      store.useOnce('a', 1),
      store.addTombstone('b', 1),
      store.setTimestamp('c', 1),
      store.count('d', 1, 1),
    ]);
    expect(await store.listFor('a')).toHaveLength(10);
    await store.remove('id10');
    await store.removeFor('a');
  }

  it('passes with the permissions in the manual, stores nothing, and all then works', async () => {
    const store = testStore(await urlWith(...DOCUMENTED));
    const changes = async () => /rdb_changes_since_last_save:\d+/.exec(await redis.command('INFO'))[0];
    const before = await changes();
    await store.ping();
    expect(await changes()).toBe(before);
    await useEverything(store);
  });

  it.each(DOCUMENTED.filter((rule) => rule.startsWith('+')).map((rule) => rule.slice(1)))(
    'fails without %s, and names it, exactly if sessions need it',
    async (command) => {
      const store = testStore(await urlWith(...DOCUMENTED, `-${command}`));
      const outcome = (work) =>
        work.then(
          () => 'works',
          ({ message }) => message,
        );
      const needed = (await outcome(useEverything(store))) !== 'works';
      expect(await outcome(store.ping())).toBe(
        needed ? `Redis failed: NOPERM for ${command.toUpperCase()}.` : 'works',
      );
    },
  );

  it.each(['session', 'person', 'mark'])('fails if only the %s keys are forbidden', async (kind) => {
    const others = ['session', 'person', 'mark'].filter((other) => other !== kind);
    const url = await urlWith('+@all', ...others.map((other) => `~uaepass:*:${other}:*`));
    await expect(testStore(url).ping()).rejects.toThrow('NOPERM');
  });

  it('fails /readyz and doctor for a user with -@scripting', async () => {
    const redisUrl = await urlWith('~*', '+@all', '-@scripting');
    const app = await startApp({ auth: { redisUrl } });
    expect((await app.visitor().get('/readyz')).status).toBe(503);
    expect(await doctorOn(redisUrl)).toMatch(/^FAIL Redis failed: NOPERM for EVAL\..*Allow the user/m);
  });

  it('has doctor name a single server, and warn of nothing', async () => {
    expect(await doctorOn(redis.url)).toMatch(/^ok Redis is a single server\.\nok Redis takes writes.*$/);
  });

  it('has doctor warn of an eviction policy, or that it cannot see one', async () => {
    const evicting = await testRedis({ durable: false, args: ['--maxmemory-policy', 'volatile-lru'] });
    expect(await doctorOn(evicting.url)).toMatch(/^warn .*eviction policy volatile-lru/m);
    expect(await doctorOn(await urlWith('~*', '+@all', '-info', '-wait'))).toMatch(
      /^warn .*Allow INFO.*\nwarn .*refuses WAIT/m,
    );
  });

  it('has doctor say that a server is a replica, or has no password', async () => {
    const replica = await testRedis({ durable: false, args: ['--replicaof', '127.0.0.1', redis.port] });
    expect(await doctorOn(replica.url)).toMatch(/^FAIL Redis failed: READONLY\..*name the primary/m);
    expect(await doctorOn(`redis://:pw@127.0.0.1:${redis.port}`)).toMatch(/^FAIL .*the server has none/);
  });
});
