import { isIP } from 'node:net';
import type { RedisClientType } from 'redis';
import { failureCode } from './failure-code.js';

const TIME_LIMIT_MS = 1500;
const RECONNECT_PAUSE_MS = 100;

/** Its message holds no URL, key or value, so it is safe to log. */
export class RedisUnavailable extends Error {}

interface Link {
  client: RedisClientType;
  ready: Promise<unknown>;
  abort: AbortController;
  openedAt: number;
}

/**
 * One connection that never keeps a caller waiting. node-redis has no limit on the wait for a reply, so a
 * frozen server would hang every request: here a late reply drops the connection, and the next command
 * opens another. An idle connection does not keep the process alive.
 */
export class RedisConnection {
  readonly #url: string;
  // Loaded on demand: it is the slowest import, and most apps run without it.
  readonly #library = import('redis');
  #link: Link | undefined;
  #closed = false;

  constructor(url: string) {
    this.#url = url;
  }

  /** Runs commands within one time limit. Throws `RedisUnavailable`. */
  async run<T>(commands: (client: RedisClientType) => Promise<T>): Promise<T> {
    const link = this.#link?.client.isReady ? this.#link : await this.#connect();
    return new Promise((resolve, reject) => {
      let settled = false;
      const giveUp = (): void => {
        if (settled) return;
        reject(new RedisUnavailable(`no reply within ${TIME_LIMIT_MS} ms`));
        drop(link);
      };
      // After a stall of our own the reply may be waiting in the socket: read once more before giving up.
      const timer = setTimeout(() => setImmediate(giveUp), TIME_LIMIT_MS);
      (link.client.isReady ? commands(link.client) : link.ready.then(() => commands(link.client)))
        .then(resolve, (error: unknown) => reject(new RedisUnavailable(reasonOf(error))))
        .finally(() => {
          settled = true;
          clearTimeout(timer);
        });
    });
  }

  close(): void {
    this.#closed = true;
    if (this.#link) drop(this.#link);
  }

  async #connect(): Promise<Link> {
    const { createClient } = await this.#library;
    if (this.#closed) throw new RedisUnavailable('the connection was closed');
    const last = this.#link;
    if (last && (last.client.isOpen || performance.now() - last.openedAt < RECONNECT_PAUSE_MS)) return last;

    const abort = new AbortController();
    const { protocol, hostname } = new URL(this.#url);
    // Hosted Redis is often routed by the TLS server name, which Node does not send unasked.
    const named = protocol === 'rediss:' && !isIP(hostname.replace(/^\[|\]$/g, ''));
    const socket = { reconnectStrategy: false as const, signal: abort.signal };
    const client: RedisClientType = createClient({
      url: this.#url,
      disableOfflineQueue: true,
      socket: named ? { ...socket, tls: true, servername: hostname } : socket,
    });
    client.on('error', () => undefined); // Each failure reaches the caller whose command it stopped.
    client.unref();
    const ready = client.connect();
    ready.catch(() => undefined);
    return (this.#link = { client, ready, abort, openedAt: performance.now() });
  }
}

function drop(link: Link): void {
  if (link.client.isOpen) link.client.destroy();
  link.abort.abort(); // destroy() misses a socket that is still connecting.
}

/** Redis begins its own errors with a word such as WRONGPASS, OOM or READONLY; the rest may quote a value. */
function reasonOf(error: unknown): string {
  return (error instanceof Error && /^[A-Z]{3,}(?= )/.exec(error.message)?.[0]) || failureCode(error);
}
