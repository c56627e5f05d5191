import type { Endpoint } from './address.js';
import { RedisUnavailable } from './failure.js';
import { type Command, type Dialer, Link } from './link.js';
import { ReplicatedLink } from './replicated-link.js';

const RECONNECT_PAUSE_MS = 100;

/** One Redis server. Its connections are opened when they are needed, and again after they are lost. */
export class Server {
  readonly endpoint: Endpoint;
  readonly #dialer: Dialer;
  #plain: Link | undefined;
  #replicated: Link | undefined;
  #closed = false;

  constructor(dialer: Dialer, endpoint: Endpoint) {
    this.#dialer = dialer;
    this.endpoint = endpoint;
  }

  send(command: Command, replicated = false): Promise<unknown> {
    if (this.#closed) return Promise.reject(new RedisUnavailable('the connection was closed'));
    const link = replicated
      ? (this.#replicated = usable(this.#replicated) ?? new ReplicatedLink(this.#dialer, this.endpoint))
      : (this.#plain = usable(this.#plain) ?? new Link(this.#dialer, this.endpoint));
    return link.send(command);
  }

  /** The address may lead to another server by now. A connection that has only just opened is left alone. */
  reconnect(): void {
    for (const link of [this.#plain, this.#replicated]) if (link && !isNew(link)) link.close();
  }

  close(): void {
    this.#closed = true;
    this.#plain?.close();
    this.#replicated?.close();
  }
}

const isNew = (link: Link): boolean => performance.now() - link.openedAt < RECONNECT_PAUSE_MS;

/** One that has just failed goes on failing for a moment, so that an outage brings no flood of connections. */
const usable = (link: Link | undefined): Link | undefined =>
  link && (link.client.isOpen || isNew(link)) ? link : undefined;
