import { isIP } from 'node:net';
import { checkServerIdentity, type PeerCertificate } from 'node:tls';
import type { RedisClientOptions, RedisClientType } from 'redis';
import type { Endpoint, RedisAddress } from './address.js';

/** What it takes to open a connection. */
export interface Dialer {
  address: RedisAddress;
  /** Never connected. `createClient` builds a class with every command, which is slow; a duplicate shares one. */
  model: RedisClientType;
}

export interface Command {
  words: string[];
  /** The key's slot is on its way to this server. */
  asking?: boolean;
}

type ClientOptions = Pick<RedisClientOptions, 'socket' | 'username' | 'password' | 'disableOfflineQueue'>;

/** A client that neither reconnects nor queues by itself, so that nothing is sent after its caller gave up. */
function clientOptions(address: RedisAddress, to: Endpoint, signal: AbortSignal): ClientOptions {
  const { username, password, endpoints } = address;
  const socket = { host: to.host, port: to.port, reconnectStrategy: false as const, signal };
  // Servers announce each other by IP address, which a hosted certificate seldom holds: the URL's name will do.
  const names = [to.host, endpoints[0]?.host ?? to.host];
  const secure = {
    tls: true as const,
    // Hosted Redis is often routed by the TLS server name, which Node does not send unasked.
    servername: names.find((name) => !isIP(name)),
    checkServerIdentity(_name: string, certificate: PeerCertificate): Error | undefined {
      const errors = names.map((name) => checkServerIdentity(name, certificate));
      return errors.every(Boolean) ? errors[0] : undefined;
    },
  };
  return {
    username,
    password,
    disableOfflineQueue: true,
    socket: address.tls ? { ...socket, ...secure } : socket,
  };
}

/** One connection, which is never reopened and does not keep the process alive. */
export class Link {
  readonly client: RedisClientType;
  readonly ready: Promise<unknown>;
  readonly openedAt = performance.now();
  readonly #abort = new AbortController();

  constructor({ model, address }: Dialer, to: Endpoint, until?: AbortSignal) {
    const options = clientOptions(address, to, this.#abort.signal);
    this.client = model.duplicate({ ...options, database: address.database });
    this.client.on('error', () => undefined); // Each failure reaches the caller whose command it stopped.
    this.client.unref();
    this.ready = this.client.connect();
    this.ready.catch(() => undefined);
    if (until?.aborted) this.close();
    else until?.addEventListener('abort', () => this.close());
  }

  send(command: Command): Promise<unknown> {
    return this.client.isReady ? this.#write(command) : this.ready.then(() => this.#write(command));
  }

  close(): void {
    if (this.client.isOpen) this.client.destroy();
    this.#abort.abort(); // destroy() misses a socket that is still connecting.
  }

  #write({ words, asking }: Command): Promise<unknown> {
    if (asking) this.client.sendCommand(['ASKING']).catch(() => undefined);
    return this.client.sendCommand(words);
  }
}
