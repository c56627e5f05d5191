import type { Runtime } from '../../middleware/setup/runtime.js';
import type { UaePassError } from '../../protocol/error.js';
import type { RedisStore } from '../../session/redis/redis-store.js';
import type { PrimaryReport, RedisReport } from '../../session/redis/readiness.js';
import { fail, type Finding, ok, warn } from './finding.js';

export async function* checkRedis({ settings, sessions }: Runtime): AsyncGenerator<Finding> {
  if (!settings.redisUrl) return;
  try {
    yield* findingsOf(await (sessions.store as RedisStore).inspect());
  } catch (error) {
    yield fail(`${(error as UaePassError).message} ${(error as UaePassError).hint}`);
  }
}

function* findingsOf(report: RedisReport): Generator<Finding> {
  const { kind, primaries } = report;
  const working = primaries.filter(({ failure }) => !failure);
  const namesOf = (some: PrimaryReport[]): string => some.map(({ name }) => name).join(', ');

  yield ok(`Redis is ${describe(report)}.`);
  for (const { name, failure } of primaries) {
    if (failure)
      yield fail(`Redis failed: ${failure}. Sign-in or sign-out would fail on ${name}. ${advise(failure)}`);
  }
  if (working.length === primaries.length)
    yield ok('Redis takes writes, and allows all that sign-in and sign-out need.');

  for (const { name, evictionPolicy } of working) {
    if (evictionPolicy && evictionPolicy !== 'noeviction') {
      yield warn(
        `Redis at ${name} has the eviction policy ${evictionPolicy}, so when it is full an ended session could work again. Set maxmemory-policy noeviction.`,
      );
    }
  }
  const unseen = working.filter(({ evictionPolicy }) => !evictionPolicy);
  if (unseen.length > 0) {
    yield warn(
      `Redis at ${namesOf(unseen)} does not show its eviction policy. Allow INFO, or check that it is noeviction.`,
    );
  }
  const unwaited = working.filter(({ mayWait, replicas }) => !mayWait && replicas !== 0);
  if (unwaited.length > 0) {
    yield warn(
      `Redis at ${namesOf(unwaited)} refuses WAIT, so a failover could undo a sign-out. Allow WAIT.`,
    );
  }
  const alone = working.filter(({ replicas }) => replicas === 0);
  if (kind !== 'single' && alone.length > 0) {
    yield warn(`Redis at ${namesOf(alone)} has no live replica, so nothing could take its place. Add one.`);
  }
}

function describe({ kind, primaries }: RedisReport): string {
  const replicas = primaries.reduce((sum, primary) => sum + (primary.replicas ?? 0), 0);
  const form = {
    single: 'a single server',
    sentinel: 'a primary under Sentinel',
    cluster: `a Cluster of ${counted(primaries.length, 'shard')}`,
  }[kind];
  return replicas > 0 ? `${form}, with ${counted(replicas, 'live replica')}` : form;
}

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

function advise(failure: string): string {
  if (failure.includes('NOPERM')) return 'Allow the user in REDIS_URL those commands, on the keys uaepass:*.';
  if (failure.includes('OOM')) return 'It is full: raise maxmemory.';
  if (failure.includes('READONLY')) return 'It is a replica: name the primary in REDIS_URL.';
  return 'Check that it is running, and check REDIS_URL.';
}
