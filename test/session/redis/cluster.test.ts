import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import session from 'express-session';
import { afterAll, beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { slotOf } from '../../../src/base/redis/cluster.js';
import { keysFor } from '../../../src/session/redis/keys.js';
import { SECRET, startSite } from '../../support/apps.js';
import { MINUTE, travel } from '../../support/clock.js';
import { describeWith } from '../../support/programs.js';
import { moveSlot, startCluster } from '../../support/redis-forms.js';
import { startService } from '../../support/services.js';
import { PEOPLE } from '../../support/simulator.js';
import { doctorOn, recordOf, testStore } from '../../support/test-redis.js';
import { visitor } from '../../support/visitor.js';

const numbers = (length) => Array.from({ length }, (_, n) => n);
const works = (work) =>
  work.then(
    () => true,
    () => false,
  );

// The tests share one cluster, and the last ones harm it.
describeWith('redis-server', 'a Cluster of three shards with replicas', () => {
  let cluster;
  beforeAll(async () => void (cluster = await startCluster()), 60_000);
  afterAll(() => cluster?.stop());

  const shardOf = (key) => Math.floor(slotOf(key) / 5462);
  const primaryOf = (key) => cluster.shards[shardOf(key)].primary;

  async function open() {
    const scope = [randomUUID()];
    const store = testStore(cluster.url, scope);
    await store.ping();
    return { store, keys: keysFor(scope) };
  }

  /** Thirty people, each signed in as the middleware does it. */
  async function crowd(store) {
    const people = numbers(30).map((n) => ({ uuid: `person-${n}`, id: store.newId(`person-${n}`) }));
    await Promise.all(people.map(({ uuid, id }) => store.create(id, recordOf(uuid), MINUTE)));
    return people;
  }

  it('finds the slot that Redis finds', async () => {
    for (const key of [
      '',
      'a',
      '{}a{b}',
      'a{b}{c}',
      '{{a}}',
      '}a{',
      ...numbers(20).map((n) => `uaepass:${n * 7919}`),
    ]) {
      expect(slotOf(key), key).toBe(await cluster.nodes[0].command('CLUSTER', 'KEYSLOT', key));
    }
  });

  it('is named by doctor, from any of its nodes', async () => {
    expect(await doctorOn(cluster.nodes[4].url)).toMatch(
      /^ok Redis is a Cluster of 3 shards, with 3 live replicas\.\nok .*$/,
    );
    expect(await doctorOn(`${cluster.url}/1`)).toMatch(/^FAIL .*only database 0/);
  });

  it('works with the permissions in the manual, and is not ready without CLUSTER SLOTS', async () => {
    const rules = /^ACL SETUSER .*? (~.*)/m.exec(readFileSync('docs/redis.md', 'utf8'))[1].split(' ');
    const allow = (...more) =>
      Promise.all(cluster.nodes.map((node) => node.command('ACL', 'SETUSER', 'app', 'on', '>pw', ...more)));
    const redisUrl = cluster.url.replace('//', '//app:pw@');
    await allow(...rules);
    const app = await startSite({ redisUrl });
    expect(await (await app.signedIn()).who()).toBe(PEOPLE.national.uuid);
    await app.auth.endSessions(PEOPLE.national.uuid);
    await allow('-cluster|slots');
    await expect(testStore(redisUrl).ping()).rejects.toThrow('refuses CLUSTER SLOTS');
  });

  it('signs in, refuses a used state and signs out, across two instances', async () => {
    const a = await startSite({ redisUrl: cluster.url, baseUrl: 'http://127.0.0.1:3000' });
    const b = await startSite({
      redisUrl: cluster.nodes[1].url,
      baseUrl: 'http://127.0.0.1:3000',
      simulator: a.simulator,
    });
    const browser = a.visitor();
    const { location } = (await browser.get('/auth/login')).headers;
    const replay = browser.copy(b.url);
    await browser.get(a.simulator.authorize(location));
    const kept = browser.copy(b.url);
    expect([await kept.who(), (await replay.get(a.simulator.authorize(location))).status]).toEqual([
      PEOPLE.national.uuid,
      400,
    ]);
    await browser.post('/auth/logout');
    expect(await kept.who()).toBe(401);
  });

  it('opens and ends a session that version 1 stored', async () => {
    const sample = JSON.parse(readFileSync('test/samples/version-1.json', 'utf8'));
    for (const command of sample.redis) await primaryOf(command[1]).command(...command);
    travel(sample.writtenAt + 5000 - Date.now());
    const app = await startSite({ baseUrl: 'http://127.0.0.1:3000', redisUrl: cluster.url });
    const browser = visitor(app.url, {}, new Map(sample.cookies));
    expect(await browser.who()).toBe(PEOPLE.national.uuid);
    await app.auth.endSessions(PEOPLE.national.uuid);
    expect(await browser.who()).toBe(401);
  });

  it("spreads people over every shard, and keeps each one's sessions on one", async () => {
    const { store, keys } = await open();
    const people = await crowd(store);
    const homes = people.map(({ uuid }) => shardOf(keys.person(uuid)));
    expect([new Set(homes).size, people.map(({ id }) => shardOf(keys.session(id)))]).toEqual([3, homes]);
    expect(people[0].id).toMatch(/^[\w-]{43}$/);
  });

  it('caps, lists and ends sessions whose ids put them on any shard', async () => {
    const { store } = await open();
    for (const n of numbers(12)) await store.create(`id${n}`, recordOf('a', Date.now() + n), MINUTE);
    expect([await store.read('id1'), (await store.listFor('a')).length]).toEqual([undefined, 10]);
    await store.removeFor('a');
    expect((await Promise.all(numbers(12).map((n) => store.read(`id${n}`)))).filter(Boolean)).toEqual([]);
  });

  it('leaves no session unlisted when sign-ins race with removeFor', async () => {
    const { store } = await open();
    let racing = true;
    const ending = (async () => {
      while (racing) await store.removeFor('a');
    })();
    await Promise.all(
      numbers(4).map(async (lane) => {
        for (const n of numbers(25)) await store.create(`id${lane * 25 + n}`, recordOf('a'), MINUTE);
      }),
    );
    racing = false;
    await ending;
    await store.removeFor('a');
    expect((await Promise.all(numbers(100).map((n) => store.read(`id${n}`)))).filter(Boolean)).toEqual([]);
  });

  it('shares one service token, even while its slot is moving', async () => {
    const { mock, service, another } = await startService('OpenSPP', {
      redisUrl: cluster.url,
      secret: SECRET,
    });
    const clients = numbers(4).map(() => another());
    onTestFinished(() => clients.forEach((client) => client.close()));
    const before = await Promise.all(cluster.shards.map(({ primary }) => primary.command('KEYS', '*:token')));
    await Promise.all([service, ...clients.slice(1)].map((client) => client.token()));
    const after = await Promise.all(cluster.shards.map(({ primary }) => primary.command('KEYS', '*:token')));
    const key = after.flat().find((one) => !before.flat().includes(one));
    await thereAndBack(key, () => clients[0].token());
    expect(mock.issued).toBe(1);
  });

  async function thereAndBack(key, halfway, there) {
    const [from, to] = [primaryOf(key), cluster.shards[(shardOf(key) + 1) % 3].primary];
    await moveSlot(slotOf(key), { from, to, halfway });
    await there?.();
    await moveSlot(slotOf(key), { from: to, to: from });
  }

  it('follows a session and a use-once key while their slots move, and after', async () => {
    const { store, keys } = await open();
    await store.create('id', recordOf('a'), MINUTE);
    await store.useOnce('state:x', MINUTE);
    const seen = [];
    const update = async () => seen.push(await store.update('id', await store.read('id'), MINUTE));
    await thereAndBack(keys.session('id'), update, update);
    const useOnce = async () => seen.push(await store.useOnce('state:x', MINUTE));
    await thereAndBack(keys.named('state:x', { kind: 'cluster' }), useOnce, useOnce);
    await thereAndBack(keys.session('id'), () => store.removeFor('a'));
    expect([seen, await store.read('id')]).toEqual([[true, true, false, false], undefined]);
  });

  it.each([
    ['/auth/logout', 'our session', 1, {}],
    ['/auth/logout-everywhere', 'our session', 1, {}],
    [
      '/auth/logout',
      "the application's session",
      2,
      { before: (app) => app.use(session({ secret: 's', resave: false, saveUninitialized: false })) },
    ],
  ])('needs few shards for %s from %s', async (path, _where, most, options) => {
    const app = await startSite({ redisUrl: cluster.url, ...options });
    const toAll = (...args) => Promise.all(cluster.shards.map(({ primary }) => primary.command(...args)));
    for (let n = 0; n < 6; n++) {
      const browser = await app.signedIn();
      await toAll('CONFIG', 'RESETSTAT');
      const { status } = await browser.post(path);
      const used = (await toAll('INFO', 'commandstats')).filter((stats) =>
        /cmdstat_(get|eval|del):/.test(stats),
      );
      expect(status).toBe(303);
      expect(used.length).toBeLessThanOrEqual(most);
    }
  });

  it('serves the people of the other shards while one is frozen, and stays ready', async () => {
    const { store, keys } = await open();
    const people = await crowd(store);
    async function journey({ uuid, id }) {
      expect(await store.read(id)).toBeDefined();
      await store.create(store.newId(uuid), recordOf(uuid), MINUTE);
      await Promise.all([store.timeOf(`ended-all:${uuid}`), store.count(`guesses:${uuid}`, 1, MINUTE)]);
      await store.addTombstone(`ended-all:${uuid}`, MINUTE);
      await store.removeFor(uuid);
    }
    cluster.shards[1].primary.freeze();
    onTestFinished(() => cluster.shards[1].primary.thaw());
    const outcomes = await Promise.all([store.ping(), ...people.map(journey)].map(works));
    expect(outcomes).toEqual([true, ...people.map(({ uuid }) => shardOf(keys.person(uuid)) !== 1)]);
  });

  it('keeps its sign-outs when the node in the URL dies, and finds its successor', async () => {
    const { store, keys } = await open();
    const people = await crowd(store);
    const { primary, replica } = cluster.shards[0];
    const stray = numbers(99)
      .map((n) => `stray${n}`)
      .find((id) => shardOf(keys.session(id)) === 0);
    const owner = people.find(({ uuid }) => shardOf(keys.person(uuid)) !== 0);
    await store.create(stray, recordOf(owner.uuid), MINUTE);
    await Promise.all(people.slice(15).map(({ id }) => store.remove(id)));
    await store.remove(
      numbers(99)
        .map((n) => `none${n}`)
        .find((id) => shardOf(keys.session(id)) === 0),
    );
    await primary.kill();

    await expect(store.removeFor(owner.uuid)).rejects.toMatchObject({ code: 'store_unavailable' });
    expect(await doctorOn(cluster.nodes[1].url)).toMatch(
      new RegExp(`^FAIL .*ECONNREFUSED.*:${primary.port}`, 'm'),
    );
    await replica.command('CLUSTER', 'FAILOVER', 'TAKEOVER');
    await vi.waitFor(() => store.removeFor(owner.uuid), 15_000);
    const live = await Promise.all(
      [...people, { id: stray }].map(async ({ id }) => Boolean(await store.read(id))),
    );
    expect(live).toEqual([...people.map((person, n) => n < 15 && person !== owner), false]);
  });
});
