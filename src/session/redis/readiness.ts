import { type Endpoint, nameOf } from '../../base/redis/address.js';
import { type RedisConnection, type Send, TIME_LIMIT_MS } from '../../base/redis/connection.js';
import { RedisTimeout, RedisUnavailable } from '../../base/redis/failure.js';
import type { Layout, RedisKind } from '../../base/redis/layout.js';
import { liveReplicas } from '../../base/redis/replicated-socket.js';
import { CONNECT_LIMIT_MS } from '../../base/redis/socket.js';
import { randomNameWhere, type Keys } from './keys.js';

export interface PrimaryReport {
  /** Its host and port. */
  name: string;
  /** Why sign-in or sign-out would fail there. */
  failure?: string;
  /** These two are unknown if INFO is refused, or hides them. */
  evictionPolicy?: string;
  replicas?: number;
  mayWait?: boolean;
}

export interface RedisReport {
  kind: RedisKind;
  primaries: PrimaryReport[];
  /** A connection took longer to open than a request waits for it. */
  slow: boolean;
}

/** Every command that sessions need, their scripts' too, in a form that is checked as a write but stores nothing. */
const DRY_RUN = {
  session: ['EVAL return 1 _', 'SET _ 1 PX 1 XX', 'GET _', 'EXISTS _', 'DEL _'],
  person: ['EVAL return 1 _', 'ZADD _ XX 1 1', 'ZRANGE _ 0 -1', 'ZREM _ 1', 'PTTL _', 'PEXPIRE _ 1'],
  named: ['EVAL return 1 _', 'SET _ 1 PX 1 XX', 'GET _'],
};

function tagOn(primary: Endpoint, layout: Layout): string {
  return `{${randomNameWhere((name) => layout.primaryOf(name) === primary)}}`;
}

/** Throws with all that stands in the way of a sign-in or a sign-out on one primary. */
async function dryRun(send: Send, layout: Layout, keys: Keys, primary: Endpoint): Promise<void> {
  const sent = (['session', 'person', 'named'] as const).flatMap((kind) =>
    DRY_RUN[kind].map((command) => {
      // Each in a slot of its own, so that a Cluster which was taken for a single server gives itself away.
      const key = keys[kind]('ready', layout) + tagOn(primary, layout);
      return send(
        key,
        command.split(' ').map((arg) => (arg === '_' ? key : arg)),
      );
    }),
  );
  const results = await Promise.allSettled(sent);
  const reasons = results.flatMap((result) =>
    result.status === 'rejected' ? (result.reason as Error).message : [],
  );
  if (reasons.length > 0) throw new RedisUnavailable([...new Set(reasons)].join(', '));
}

/**
 * One shard that works is enough. Every process sees the same Cluster, so failing for one shard would take them
 * all out of service, and with them the people on the other shards.
 */
export function requireReady(send: Send, layout: Layout, keys: Keys): Promise<void> {
  return Promise.any(layout.primaries.map((primary) => dryRun(send, layout, keys, primary))).catch(
    (error: unknown) => Promise.reject((error as AggregateError).errors[0] as Error),
  );
}

/** Looks at every primary. Throws `RedisUnavailable` if none can be found. */
export async function inspectRedis(connection: RedisConnection, keys: Keys): Promise<RedisReport> {
  let slow = false;
  /** A connection goes on opening after a time-out, so a later try may find it ready. */
  async function patiently<T>(commands: (send: Send, layout: Layout) => Promise<T>): Promise<T> {
    for (let triesLeft = Math.ceil(CONNECT_LIMIT_MS / TIME_LIMIT_MS); ; triesLeft--) {
      try {
        return await connection.run(commands);
      } catch (error) {
        if (!(error instanceof RedisTimeout) || triesLeft === 0) throw error;
        slow = true;
      }
    }
  }

  async function inspect(primary: Endpoint, layout: Layout): Promise<PrimaryReport> {
    const name = nameOf(primary);
    try {
      await patiently((send) => dryRun(send, layout, keys, primary));
    } catch (error) {
      return { name, failure: (error as Error).message };
    }
    const ask = (...args: string[]): Promise<string | undefined> =>
      connection.run((send) => send(tagOn(primary, layout), args)).then(String, () => undefined);
    const [info, waited] = await Promise.all([ask('INFO'), ask('WAIT', '0', '1')]);
    return {
      name,
      evictionPolicy: /^maxmemory_policy:([\w-]+)/m.exec(info ?? '')?.[1],
      replicas: liveReplicas(info),
      mayWait: waited !== undefined,
    };
  }

  const layout = await patiently((_send, found) => Promise.resolve(found));
  const primaries = await Promise.all(layout.primaries.map((primary) => inspect(primary, layout)));
  return { kind: layout.kind, primaries, slow };
}
