import { setTimeout as delay } from 'node:timers/promises';
import { freePort } from './free-port.js';
import { startRedis } from './redis.js';

/** Asks until `check` gives something. A server that does not answer yet counts as no. */
export async function until(what, check) {
  for (const began = performance.now(); performance.now() - began < 25_000; await delay(25)) {
    const result = await check().catch(() => undefined);
    if (result) return result;
  }
  throw new Error(`Gave up waiting for ${what}.`);
}

export const isPrimary = async (server) => (await server.command('ROLE'))[0] === 'master';

/** Resolves once `replica` is being sent the writes of `primary`. */
export const caughtUp = (primary, replica) =>
  until('a replica', async () => {
    await primary.command('PUBLISH', 'nobody', 'listens');
    const line = new RegExp(`port=${replica.port},state=online,offset=[1-9]`);
    return line.test(await primary.command('INFO', 'replication'));
  });

/** Gives `build` a way to start servers, and stops them all if it fails. */
async function group(build) {
  const servers = [];
  const stop = () => Promise.all(servers.map((server) => server.stop()));
  async function add(options) {
    servers.push(await startRedis({ durable: false, ...options }));
    return servers.at(-1);
  }
  try {
    return { ...(await build(add)), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

// A replica's offset first moves at the primary's ping, which is otherwise ten seconds away.
const PING = ['--repl-ping-replica-period', 1];

async function addPair(add, args = []) {
  const primary = await add({ args: [...PING, ...args] });
  const replica = await add({ args: [...PING, ...args, '--replicaof', '127.0.0.1', primary.port] });
  await caughtUp(primary, replica);
  return { primary, replica };
}

export const startReplicated = () => group(addPair);

/** A primary, a replica and a sentinel. `password` is the servers' alone. */
export const startSentinel = ({ downAfterMs = 60_000, password } = {}) =>
  group(async (add) => {
    const pair = await addPair(add, password ? ['--requirepass', password, '--masterauth', password] : []);
    const sentinel = await add({
      sentinel: [
        `sentinel monitor main 127.0.0.1 ${pair.primary.port} 1`,
        `sentinel down-after-milliseconds main ${downAfterMs}`,
        password ? `sentinel auth-pass main ${password}` : '',
      ],
    });
    await until('the sentinel', async () => {
      const [fields] = await sentinel.command('SENTINEL', 'REPLICAS', 'main');
      return fields[fields.indexOf('master-link-status') + 1] === 'ok';
    });
    const credentials = password ? `:${encodeURIComponent(password)}@` : '';
    return { ...pair, sentinel, url: `redis+sentinel://${credentials}127.0.0.1:${sentinel.port}/main` };
  });

/** Three shards, each `{ primary, replica }`. The others go on serving while one is down. */
export const startCluster = ({ downAfterMs = 60_000 } = {}) =>
  group(async (add) => {
    const nodes = [];
    for (let n = 0; n < 6; n++) {
      const busPort = await freePort();
      const settings = `--cluster-enabled yes --cluster-port ${busPort} --cluster-node-timeout ${downAfterMs} --cluster-require-full-coverage no --cluster-allow-replica-migration no`;
      const node = await add({ args: [...PING, ...settings.split(' ')] });
      await node.command('CLUSTER', 'SET-CONFIG-EPOCH', n + 1);
      if (n < 3) await node.command('CLUSTER', 'ADDSLOTSRANGE', n * 5462, Math.min(16_383, n * 5462 + 5461));
      nodes.push(Object.assign(node, { busPort, id: await node.command('CLUSTER', 'MYID') }));
    }
    for (const node of nodes) {
      for (const { port, busPort } of nodes.filter((other) => other !== node)) {
        await node.command('CLUSTER', 'MEET', '127.0.0.1', port, busPort);
      }
    }
    const shards = nodes.slice(0, 3).map((primary, n) => ({ primary, replica: nodes[n + 3] }));
    await Promise.all(
      shards.map(async ({ primary, replica }) => {
        await until('the nodes to meet', () => replica.command('CLUSTER', 'REPLICATE', primary.id));
        await caughtUp(primary, replica);
      }),
    );
    for (const node of nodes) {
      await until('the cluster', async () =>
        /state:ok[^]*slots_ok:16384/.test(await node.command('CLUSTER', 'INFO')),
      );
    }
    return { shards, nodes, url: nodes[0].url };
  });

/** Moves a slot as `redis-cli --cluster reshard` does. `halfway` runs when its keys have gone and the slot has not. */
export async function moveSlot(slot, { from, to, halfway }) {
  await to.command('CLUSTER', 'SETSLOT', slot, 'IMPORTING', from.id);
  await from.command('CLUSTER', 'SETSLOT', slot, 'MIGRATING', to.id);
  for (let keys; (keys = await from.command('CLUSTER', 'GETKEYSINSLOT', slot, 100)).length > 0;) {
    await from.command('MIGRATE', '127.0.0.1', to.port, '', 0, 5000, 'KEYS', ...keys);
  }
  await halfway?.();
  for (const node of [to, from]) await node.command('CLUSTER', 'SETSLOT', slot, 'NODE', to.id);
}
