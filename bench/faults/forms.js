import { setTimeout as delay } from 'node:timers/promises';
import { startPostgres } from '../../test/support/postgres.js';
import {
  caughtUp,
  isPrimary,
  moveSlot,
  startCluster,
  startSentinel,
  until,
} from '../../test/support/redis-forms.js';
import { startRedis } from '../../test/support/redis.js';

const DOWN_AFTER_MS = 2000;
const FROZEN_MS = 4000;

/** Faults for a primary and its replica. Each calls `promoted` as soon as the replica has taken over. */
function failovers({ primary, replica }) {
  const failover = (stop, resume) => async (promoted) => {
    await primary[stop]();
    await until('the promotion', () => isPrimary(replica));
    await promoted();
    [primary, replica] = [replica, primary];
    await replica[resume]();
    await caughtUp(primary, replica);
    await delay(DOWN_AFTER_MS); // For the others to learn that it is a replica again.
  };
  return { replicated: true, kill: failover('kill', 'start'), freeze: failover('freeze', 'thaw') };
}

/** Faults for a server with no replica. Each calls `back` as soon as it runs again. */
function outages(server) {
  const outage = (stop, ms, resume) => async (back) => {
    await server[stop]();
    await delay(ms);
    await server[resume]();
    await back();
  };
  return { kill: outage('kill', DOWN_AFTER_MS, 'start'), freeze: outage('freeze', FROZEN_MS, 'thaw') };
}

const onRedis = ({ url, stop }) => ({ env: { REDIS_URL: url }, stop });

/** Each gives `{ env, stop, kill, freeze }`, and a Cluster `moveSlot` too. */
export const FORMS = {
  async postgres() {
    const postgres = await startPostgres({ durable: true });
    return { env: { SESSION_POSTGRES_URL: postgres.url }, stop: postgres.stop, ...outages(postgres) };
  },
  async single() {
    const redis = await startRedis({ durable: true });
    return { ...onRedis(redis), ...outages(redis) };
  },
  async sentinel() {
    const redis = await startSentinel({ downAfterMs: DOWN_AFTER_MS });
    return { ...onRedis(redis), ...failovers(redis) };
  },
  async cluster() {
    const redis = await startCluster({ downAfterMs: DOWN_AFTER_MS });
    const [failing, from, to] = redis.shards;
    let slot = 5462;
    return {
      ...onRedis(redis),
      ...failovers(failing),
      moveSlot: () => moveSlot(slot++, { from: from.primary, to: to.primary }),
    };
  },
};
