import { setTimeout as delay } from 'node:timers/promises';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { startSite } from '../../support/apps.js';
import { MINUTE } from '../../support/clock.js';
import { describeWith } from '../../support/programs.js';
import { isPrimary, startReplicated, until } from '../../support/redis-forms.js';
import { startRedis } from '../../support/redis.js';
import { PEOPLE } from '../../support/simulator.js';
import { middlebox, recordOf, testStore, testRedis } from '../../support/test-redis.js';

describeWith('redis-server', 'a connection that is reset', () => {
  let redis;
  beforeAll(async () => void (redis = await startRedis({ durable: false })));
  afterAll(() => redis.stop());

  async function open() {
    const box = await middlebox(redis.port);
    return { box, store: testStore(box.url) };
  }

  it.each(['before', 'after'])('%s Redis has the command costs no sign-in', async (when) => {
    const box = await middlebox(redis.port);
    const app = await startSite({ redisUrl: box.url });
    await app.signedIn('resident');
    box.resetAt('EVAL', when);
    expect([await (await app.signedIn()).who(), box.resets]).toEqual([PEOPLE.national.uuid, 1]);
  });

  it.each(['before', 'after'])(
    '%s Redis has a use-once neither refuses it nor grants it twice',
    async (when) => {
      const { box, store } = await open();
      const granted = [];
      for (let n = 0; n < 2; n++) {
        box.resetAt('EVAL', when);
        granted.push(await store.useOnce('state:one', MINUTE));
      }
      expect([granted, box.resets]).toEqual([[true, false], 2]);
    },
  );

  it('counts each of many calls once', async () => {
    const { box, store } = await open();
    box.resetAt('EVAL');
    const counts = await Promise.all(Array.from({ length: 5 }, () => store.count('guesses:a', 1, MINUTE)));
    box.resetAt('EVAL');
    expect([counts.sort(), await store.count('guesses:a', -1, MINUTE), box.resets]).toEqual([
      [1, 2, 3, 4, 5],
      4,
      2,
    ]);
  });

  it('still says that a conditional update was written', async () => {
    const { box, store } = await open();
    await store.create('id', { hostData: '1' }, MINUTE);
    const held = await store.read('id');
    box.resetAt('EVAL');
    expect([await store.update('id', { hostData: '2' }, MINUTE, held), box.resets]).toEqual([true, 1]);
    expect(await store.update('id', { hostData: '3' }, MINUTE, held)).toBe(false);
  });

  it.each(['NX', 'ZADD', 'XX'])('at the %s step of a sign-in leaves one session, listed', async (step) => {
    const { box, store } = await open();
    box.resetAt(step === 'ZADD' ? step : `\n${step}\r`);
    await store.create('id', recordOf('a'), MINUTE);
    expect([(await store.listFor('a')).length, box.resets]).toEqual([1, 1]);
    box.resetAt('DEL');
    await store.removeFor('a');
    expect([await store.read('id'), box.resets]).toEqual([undefined, 2]);
  });
});

describeWith('redis-server', 'a primary with a replica', () => {
  async function start() {
    const pair = await startReplicated();
    onTestFinished(() => pair.stop());
    return pair;
  }

  it('takes the very next sign-out and sign-in after FAILOVER behind one address', async () => {
    const { primary, replica } = await start();
    const box = await middlebox(primary.port);
    const app = await startSite({ redisUrl: box.url });
    const browser = await app.signedIn();
    const kept = browser.copy();
    await primary.command('FAILOVER');
    await until('the promotion', () => isPrimary(replica));
    box.port = replica.port;
    expect([(await browser.post('/auth/logout')).status, await kept.who()]).toEqual([303, 401]);
    expect(await (await app.signedIn()).who()).toBe(PEOPLE.national.uuid);
  });

  it('answers an ending only when the replica has it, serves reads meanwhile, and ends without one', async () => {
    const { primary, replica } = await start();
    const store = testStore(primary.url);
    const endings = {
      remove: () => store.remove('one'),
      removeFor: () => store.removeFor('a'),
      addTombstone: () => store.addTombstone('ended:x', MINUTE),
      useOnce: () => store.useOnce('state:x', MINUTE),
    };
    await Promise.all(['one', 'two'].map((id) => store.create(id, recordOf('a'), MINUTE)));
    for (const [name, end] of Object.entries(endings)) {
      await primary.command('CONFIG', 'RESETSTAT');
      await end();
      expect(await primary.command('INFO', 'commandstats'), name).toContain('cmdstat_wait:calls=1');
    }
    expect(await replica.command('KEYS', '*:session:*')).toEqual([]);

    replica.freeze();
    const order = [];
    const many = Array.from({ length: 50 }, (_, n) =>
      store.addTombstone(`ended:${n}`, MINUTE).then(() => order.push('end')),
    );
    await delay(0);
    await Promise.all([...many, store.read('one').then(() => order.push('read'))]);
    expect([order[0], order.length]).toEqual(['read', 51]);

    await replica.kill();
    await store.create('three', recordOf('a'), MINUTE);
    await store.remove('three');
    expect(await store.read('three')).toBeUndefined();
  });

  it('waits for the replica even if the user may not run INFO', async () => {
    const { primary } = await start();
    await primary.command('ACL', 'SETUSER', 'app', 'on', '>pw', '~*', '+@all', '-@dangerous');
    await testStore(`redis://app:pw@127.0.0.1:${primary.port}`).remove('id');
    expect(await primary.command('INFO', 'commandstats')).toContain('cmdstat_wait:calls=1');
  });
});

describeWith('redis-server', 'a full Redis', () => {
  it('updates, adds timestamps and tombstones, and ends, and refuses only what is new', async () => {
    const redis = await testRedis({ durable: false });
    const store = testStore(redis.url);
    for (const id of ['one', 'two']) await store.create(id, recordOf('a'), MINUTE);
    await redis.command('CONFIG', 'SET', 'maxmemory', 1);

    await expect(store.create('three', recordOf('a'), MINUTE)).rejects.toThrow('Redis failed: OOM.');
    await expect(store.ping()).rejects.toThrow('Redis failed: OOM.');
    const held = await store.read('one');
    expect(await store.update('one', { ...held, hostData: '{}' }, MINUTE, held)).toBe(true);
    expect((await store.read('one')).hostData).toBe('{}');
    await Promise.all([store.addTombstone('ended:x', MINUTE, 7), store.setTimestamp('active:x', MINUTE)]);
    expect([await store.timeOf('ended:x'), (await store.timeOf('active:x')) > 0]).toEqual([7, true]);
    await store.remove('one');
    expect(await store.listFor('a')).toHaveLength(1);
    await store.removeFor('a');
    expect(await store.read('two')).toBeUndefined();
  });
});

describeWith('redis-server', 'a tombstone', () => {
  it('is neither moved back nor cut short by a later call', async () => {
    const redis = await testRedis({ durable: false });
    const store = testStore(redis.url);
    await store.addTombstone('ended-all:a', 600 * MINUTE, 2000);
    await store.addTombstone('ended-all:a', MINUTE, 1000);
    const [key] = await redis.command('KEYS', '*');
    expect([await store.timeOf('ended-all:a'), (await redis.command('PTTL', key)) > MINUTE]).toEqual([
      2000,
      true,
    ]);
  });
});
