import { setTimeout as delay } from 'node:timers/promises';
import { type Endpoint, nameOf } from './address.js';
import { ClusterFinder } from './cluster.js';
import { isRefusal, RedisUnavailable } from './failure.js';
import { type Layout, onePrimary } from './layout.js';
import type { Dialer } from './link.js';
import { SentinelFinder } from './sentinel.js';
import { Server } from './server.js';

const SEARCH_PAUSE_MS = 200;
/** A silent server gives no errors to prompt a search, so its successor is looked for over this long. */
const SUSPICION_MS = 2000;

/** The servers behind one URL. The last known layout stays in use while a newer one is looked for. */
export class Topology {
  layout: Layout | undefined;
  readonly #dialer: Dialer;
  readonly #servers = new Map<string, Server>();
  readonly #closed = new AbortController();
  #finder: { find(): Promise<Layout> } | undefined;
  #search: Promise<Layout> | undefined;
  #nextSearchAt = 0;
  #doubted = false;
  #suspiciousUntil = 0;

  constructor(dialer: Dialer) {
    this.#dialer = dialer;
    if (dialer.address.primaryName) {
      this.#finder = new SentinelFinder(dialer, this.#closed.signal, () => this.doubt());
    }
  }

  serverAt(endpoint: Endpoint): Server {
    if (this.#closed.signal.aborted) throw new RedisUnavailable('the connection was closed');
    let server = this.#servers.get(nameOf(endpoint));
    if (!server) this.#servers.set(nameOf(endpoint), (server = new Server(this.#dialer, endpoint)));
    return server;
  }

  /** Callers share one search. */
  search(): Promise<Layout> {
    return (this.#search ??= this.#find().finally(() => {
      this.#search = undefined;
      if (this.#doubted || performance.now() < this.#suspiciousUntil) this.doubt();
    }));
  }

  /** Looks again in the background, until that succeeds. A search that is under way may be too early to count. */
  doubt(): void {
    this.#doubted = true;
    if (this.#search || this.#closed.signal.aborted) return;
    this.search().catch(() => undefined);
  }

  /** A server gave no reply in time. */
  giveUpOn(server: Server | undefined): void {
    // Until the layout is known, the only server is the one in the URL.
    for (const silent of server ? [server] : this.#servers.values()) silent.reconnect();
    if (!this.#finder || !this.layout) return;
    this.#suspiciousUntil = performance.now() + SUSPICION_MS;
    this.doubt();
  }

  close(): void {
    this.#closed.abort();
    for (const server of this.#servers.values()) server.close();
  }

  async #find(): Promise<Layout> {
    const pauseMs = this.#nextSearchAt - performance.now();
    if (pauseMs > 0 && this.layout) await delay(pauseMs, undefined, { ref: false });
    this.#doubted = false;
    try {
      const layout = (this.layout = await (this.#finder?.find() ?? this.#recognise()));
      this.#nextSearchAt = performance.now() + SEARCH_PAUSE_MS;
      this.#keepOnly(layout.primaries.map(nameOf));
      return layout;
    } catch (error) {
      this.#nextSearchAt = performance.now() + 4 * SEARCH_PAUSE_MS;
      this.#doubted = this.layout !== undefined;
      throw error;
    }
  }

  async #recognise(): Promise<Layout> {
    const [endpoint] = this.#dialer.address.endpoints as [Endpoint];
    try {
      await this.serverAt(endpoint).send({ words: ['CLUSTER', 'SLOTS'] });
    } catch (error) {
      if (!isRefusal(error)) throw error;
      return onePrimary('single', endpoint);
    }
    return (this.#finder = new ClusterFinder(this.#dialer, this.#closed.signal)).find();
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
