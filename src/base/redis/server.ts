import type { Endpoint } from './address.js';
import { RedisUnavailable } from './failure.js';
import { ReplicatedSocket } from './replicated-socket.js';
import { type Command, type ConnectSettings, RedisSocket, SILENCE_MS } from './socket.js';

/** The least time between two connections, so that an outage brings no flood of them. */
const RECONNECT_DELAY_MS = 100;

/** One Redis server. Its connections are opened when they are needed, and again after they are lost. */
export class Server {
  readonly endpoint: Endpoint;
  readonly #settings: ConnectSettings;
  readonly #onReconnect: () => void;
  #plain: RedisSocket | undefined;
  #replicated: RedisSocket | undefined;
  #closed = false;

  constructor(settings: ConnectSettings, endpoint: Endpoint, onReconnect: () => void) {
    this.#onReconnect = onReconnect;
    this.#settings = settings;
    this.endpoint = endpoint;
  }

  send(command: Command, replicated = false): Promise<unknown> {
    if (this.#closed) return Promise.reject(new RedisUnavailable('the connection was closed'));
    const before = replicated ? this.#replicated : this.#plain;
    const socket = replicated
      ? (this.#replicated = usable(before) ?? new ReplicatedSocket(this.#settings, this.endpoint))
      : (this.#plain = usable(before) ?? new RedisSocket(this.#settings, this.endpoint));
    if (before && before !== socket) this.#onReconnect();
    return socket.send(command);
  }

  /** After a reply which shows that the address may lead elsewhere by now, or that our credentials have expired. */
  reconnect(): void {
    this.#dropIfReadyFor(RECONNECT_DELAY_MS);
  }

  /** After a time-out. A connection that is still opening has a time limit of its own, and is left to finish. */
  dropSilent(): void {
    this.#dropIfReadyFor(SILENCE_MS);
  }

  close(): void {
    this.#closed = true;
    this.#plain?.close();
    this.#replicated?.close();
  }

  #dropIfReadyFor(ms: number): void {
    for (const socket of [this.#plain, this.#replicated]) {
      if (socket?.hasBeenReadyFor(ms)) socket.close();
    }
  }
}

/** One that has just failed goes on failing for a moment. */
function usable(socket: RedisSocket | undefined): RedisSocket | undefined {
  if (!socket || socket.isOpen) return socket;
  return performance.now() - socket.createdAt < RECONNECT_DELAY_MS ? socket : undefined;
}
