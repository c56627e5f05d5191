import { setTimeout as delay } from 'node:timers/promises';
import { type Endpoint, nameOf } from './address.js';
import { ClusterFinder } from './cluster.js';
import { isRefusal, RedisUnavailable } from './failure.js';
import { type Layout, onePrimary } from './layout.js';
import { SentinelFinder } from './sentinel.js';
import { Server } from './server.js';
import type { ConnectSettings } from './socket.js';

const SEARCH_INTERVAL_MS = 200;
/** A silent server gives no errors to prompt a search, so its successor is looked for over this long. */
const KEEP_SEARCHING_MS = 2000;

/** The servers behind one URL. The last known layout stays in use while a newer one is looked for. */
export class Topology {
  layout: Layout | undefined;
  readonly #settings: ConnectSettings;
  readonly #servers = new Map<string, Server>();
  #closed = false;
  #finder: SentinelFinder | ClusterFinder | undefined;
  #search: Promise<Layout> | undefined;
  #nextSearchAt = 0;
  #outdated = false;
  #keepSearchingUntil = 0;

  constructor(settings: ConnectSettings, sentinelPassword?: string) {
    this.#settings = settings;
    if (settings.address.primaryName) {
      this.#finder = new SentinelFinder({
        settings,
        sentinelPassword,
        serverAt: (endpoint) => this.serverAt(endpoint),
        onNews: () => this.refresh(),
      });
    }
  }

  serverAt(endpoint: Endpoint): Server {
    if (this.#closed) throw new RedisUnavailable('the connection was closed');
    let server = this.#servers.get(nameOf(endpoint));
    if (!server) {
      // Sentinel disconnects the clients of a primary that it demotes, which may be all that we hear of it.
      server = new Server(this.#settings, endpoint, () => this.layout?.kind === 'sentinel' && this.refresh());
      this.#servers.set(nameOf(endpoint), server);
    }
    return server;
  }

  /** Callers share one search. */
  search(): Promise<Layout> {
    return (this.#search ??= this.#find().finally(() => {
      this.#search = undefined;
      if (this.#outdated || performance.now() < this.#keepSearchingUntil) this.refresh();
    }));
  }

  /** Looks again in the background, until that succeeds. A search that is under way may be too early to count. */
  refresh(): void {
    this.#outdated = true;
    if (this.#search || this.#closed) return;
    this.search().catch(() => undefined);
  }

  /** A server gave no reply in time. */
  reportTimeout(server: Server | undefined): void {
    // Until the layout is known, the silent one is among those that were asked for it.
    for (const silent of server ? [server] : this.#servers.values()) silent.dropSilent();
    if (!this.#finder || !this.layout) return;
    this.#keepSearchingUntil = performance.now() + KEEP_SEARCHING_MS;
    this.refresh();
  }

  close(): void {
    this.#closed = true;
    if (this.#finder instanceof SentinelFinder) this.#finder.close();
    for (const server of this.#servers.values()) server.close();
  }

  async #find(): Promise<Layout> {
    const waitMs = this.#nextSearchAt - performance.now();
    if (waitMs > 0 && this.layout) await delay(waitMs, undefined, { ref: false });
    this.#outdated = false;
    try {
      const layout = (this.layout = await (this.#finder?.find() ?? this.#detectKind()));
      this.#nextSearchAt = performance.now() + SEARCH_INTERVAL_MS;
      this.#keepOnly(layout.primaries.map(nameOf));
      return layout;
    } catch (error) {
      this.#nextSearchAt = performance.now() + 2 * SEARCH_INTERVAL_MS;
      this.#outdated = this.layout !== undefined;
      throw error;
    }
  }

  async #detectKind(): Promise<Layout> {
    const [endpoint] = this.#settings.address.endpoints as [Endpoint];
    try {
      await this.serverAt(endpoint).send({ args: ['CLUSTER', 'SLOTS'] });
    } catch (error) {
      if (!isRefusal(error)) throw error;
      return onePrimary('single', endpoint);
    }
    this.#finder = new ClusterFinder([endpoint], (node) => this.serverAt(node));
    return this.#finder.find();
  }

  /** What was waiting on a former primary fails at once, and is sent to its successor. */
  #keepOnly(names: string[]): void {
    for (const [name, server] of this.#servers) {
      if (names.includes(name)) continue;
      server.close();
      this.#servers.delete(name);
    }
  }
}
