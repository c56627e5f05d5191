import { setTimeout as delay } from 'node:timers/promises';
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

/** Each gives `{ url, stop, kill, freeze }`, and a Cluster `moveSlot` too. */
export const FORMS = {
  async single() {
    const redis = await startRedis({ durable: true });
    const outage = (stop, ms, resume) => async (back) => {
      await redis[stop]();
      await delay(ms);
      await redis[resume]();
      await back();
    };
    const [kill, freeze] = [outage('kill', DOWN_AFTER_MS, 'start'), outage('freeze', FROZEN_MS, 'thaw')];
    return { url: redis.url, stop: redis.stop, kill, freeze };
  },
  async sentinel() {
    const redis = await startSentinel({ downAfterMs: DOWN_AFTER_MS });
    return { ...redis, ...failovers(redis) };
  },
  async cluster() {
    const redis = await startCluster({ downAfterMs: DOWN_AFTER_MS });
    const [failing, from, to] = redis.shards;
    let slot = 5462;
    return {
      ...redis,
      ...failovers(failing),
      moveSlot: () => moveSlot(slot++, { from: from.primary, to: to.primary }),
    };
  },
};
