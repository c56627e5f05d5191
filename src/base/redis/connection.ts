import { parseRedisUrl } from './address.js';
import { RedisTimeout, RedisUnavailable, unavailable } from './failure.js';
import type { Layout } from './layout.js';
import type { RedisOptions } from './options.js';
import { type Call, firstLayout, route } from './route.js';
import { Topology } from './topology.js';

export const TIME_LIMIT_MS = 1500;

/**
 * Sends a command to the primary that holds `key`, which is the only key that it may touch. A command whose
 * reply is lost is sent again, so it must be safe to run twice. `replicated` waits for the replicas to have it.
 */
export type Send = (key: string, args: string[], how?: { replicated: boolean }) => Promise<unknown>;

/**
 * A single Redis, a Cluster or a primary under Sentinel, which never keeps a caller waiting. node-redis has no
 * limit on the wait for a reply, so a frozen server would hang every request: here a late reply drops the
 * connection, and the next command opens another. An idle connection does not keep the process alive.
 */
export class RedisConnection {
  readonly #loading: Promise<Topology>;
  #topology: Topology | undefined;

  constructor(url: string, { sentinelPassword, ...options }: RedisOptions = {}) {
    const address = parseRedisUrl(url);
    if (!address) throw new RedisUnavailable('the URL cannot be read');
    // Loaded on demand: it is the slowest import, and most apps run without it.
    this.#loading = import('redis').then(
      (library) =>
        (this.#topology = new Topology(
          { ...options, address, template: library.createClient() },
          sentinelPassword,
        )),
    );
  }

  /** As last seen. It is unknown until the first command. */
  get layout(): Layout | undefined {
    return this.#topology?.layout;
  }

  /** Runs commands within one time limit. Throws `RedisUnavailable`. */
  run<T>(commands: (send: Send, layout: Layout) => Promise<T>): Promise<T> {
    const topology = this.#topology;
    if (!topology) return this.#loading.then(() => this.run(commands));
    return new Promise((resolve, reject) => {
      const call: Call = { over: false, waitingOn: [] };
      const giveUp = (): void => {
        if (call.over) return;
        call.over = true;
        reject(new RedisTimeout(TIME_LIMIT_MS));
        if (!topology.layout) topology.reportTimeout(undefined);
        for (const server of new Set(call.waitingOn)) topology.reportTimeout(server);
      };
      // After a stall of our own the reply may be waiting in the socket: read once more before giving up.
      const timer = setTimeout(() => setImmediate(giveUp), TIME_LIMIT_MS);
      const send: Send = (key, args, how) => route(topology, call, { key, args, ...how });
      const work = topology.layout
        ? commands(send, topology.layout)
        : firstLayout(topology, call).then((layout) => commands(send, layout));
      const finish = (): void => {
        call.over ||= call.waitingOn.length === 0;
        // It stays for commands that the caller left behind, so that a silent server is still dropped.
        if (call.over) clearTimeout(timer);
        else timer.unref();
      };
      work.then(resolve, (error: unknown) => reject(unavailable(error))).finally(finish);
    });
  }

  close(): void {
    if (this.#topology) this.#topology.close();
    else void this.#loading.then((topology) => topology.close());
  }
}
