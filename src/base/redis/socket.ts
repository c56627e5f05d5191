import { isIP } from 'node:net';
import { checkServerIdentity, type PeerCertificate } from 'node:tls';
import type { RedisClientOptions, RedisClientType } from 'redis';
import { failureCode } from '../failure-code.js';
import type { Endpoint, RedisAddress } from './address.js';
import { RedisTimeout, RedisUnavailable } from './failure.js';
import type { RedisCredentials, RedisOptions } from './options.js';

/**
 * The time for credentials, the name look-up, TCP and TLS. It is longer than any caller waits, so that a slow
 * connection is there for later callers. A resolver commonly gives its first name server 5 s.
 */
export const CONNECT_LIMIT_MS = 10_000;
/** The time for the server's first reply after that. It is shorter, because a frozen server accepts connections. */
const HANDSHAKE_LIMIT_MS = 3000;
/** At a time-out, a connection that has been ready for less than this has not had the time to answer. */
export const SILENCE_MS = 900;

/** What it takes to open a connection. */
export interface ConnectSettings extends Pick<RedisOptions, 'credentials' | 'tls'> {
  address: RedisAddress;
  /** Never connected. `createClient` builds a class with every command, which is slow; a duplicate shares one. */
  template: RedisClientType;
}

export interface Command {
  args: string[];
  /** The key's slot is on its way to this server. */
  asking?: boolean;
  /** Once its caller has given up, the command is not sent. */
  call?: { over: boolean };
}

/** One connection, which is never reopened and does not keep the process alive. */
export class RedisSocket {
  readonly ready: Promise<RedisClientType>;
  readonly createdAt = performance.now();
  #readyAt = Infinity;
  readonly #closed = new AbortController();
  #client: RedisClientType | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(settings: ConnectSettings, to: Endpoint) {
    const { signal } = this.#closed;
    this.#allow(CONNECT_LIMIT_MS);
    this.ready = new Promise((resolve, reject) => {
      signal.addEventListener('abort', () => reject(signal.reason as Error));
      this.#connect(settings, to).then(resolve, (error: unknown) => this.close(error));
    });
    this.ready.catch(() => undefined); // Each failure reaches the callers whose commands it stopped.
  }

  /** True while it is still connecting, too. */
  get isOpen(): boolean {
    return !this.#closed.signal.aborted;
  }

  hasBeenReadyFor(ms: number): boolean {
    return performance.now() - this.#readyAt >= ms;
  }

  async send({ args, asking, call }: Command): Promise<unknown> {
    const client = await this.ready;
    if (call?.over) throw new RedisUnavailable('the time was up');
    if (asking) client.sendCommand(['ASKING']).catch(() => undefined);
    return client.sendCommand(args);
  }

  close(reason: unknown = new RedisUnavailable('the connection was closed')): void {
    clearTimeout(this.#timer);
    if (this.#client?.isOpen) this.#client.destroy();
    this.#closed.abort(reason); // destroy() misses a socket that is still connecting.
  }

  async #connect(settings: ConnectSettings, to: Endpoint): Promise<RedisClientType> {
    const { signal } = this.#closed;
    const credentials = await credentialsOf(settings);
    signal.throwIfAborted();
    // It neither reconnects nor queues by itself, so that nothing is sent after its caller gave up.
    const client = (this.#client = settings.template.duplicate({
      ...credentials,
      database: settings.address.database,
      disableOfflineQueue: true,
      socket: socketOptions(settings, to, signal),
    }));
    client.on('connect', () => this.#allow(HANDSHAKE_LIMIT_MS));
    // After node-redis has failed the commands in flight with the error itself.
    client.on('error', (error: unknown) => queueMicrotask(() => this.close(error)));
    client.unref();
    await client.connect();
    clearTimeout(this.#timer);
    this.#readyAt = performance.now();
    return client;
  }

  #allow(ms: number): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.close(new RedisTimeout(ms)), ms).unref();
  }
}

async function credentialsOf({ address, credentials }: ConnectSettings): Promise<Partial<RedisCredentials>> {
  if (!credentials) return { username: address.username, password: address.password };
  let given: Partial<RedisCredentials>;
  try {
    given = { ...(await credentials()) };
  } catch (error) {
    // Its message may quote a token.
    throw new RedisUnavailable(`redisOptions.credentials() threw ${failureCode(error)}`);
  }
  const { username = address.username, password } = given;
  if (!password || typeof password !== 'string' || typeof (username ?? '') !== 'string') {
    throw new RedisUnavailable('redisOptions.credentials() must give { username, password }, as text');
  }
  return { username, password };
}

function socketOptions(
  { address, tls }: ConnectSettings,
  to: Endpoint,
  signal: AbortSignal,
): RedisClientOptions['socket'] {
  // The time limits are ours, so node-redis's own is turned off.
  const plain = {
    host: to.host,
    port: to.port,
    reconnectStrategy: false as const,
    connectTimeout: 0,
    signal,
  };
  if (!address.tls) return plain;
  // Servers announce each other by IP address, which a hosted certificate seldom holds: the URL's name will do.
  const names = [to.host, address.endpoints[0]?.host ?? to.host];
  return {
    ...plain,
    ...tls,
    tls: true,
    // Hosted Redis is often routed by the TLS server name, which Node does not send unasked.
    servername: names.find((name) => !isIP(name)),
    checkServerIdentity(_name: string, certificate: PeerCertificate): Error | undefined {
      const errors = names.map((name) => checkServerIdentity(name, certificate));
      return errors.every(Boolean) ? errors[0] : undefined;
    },
  };
}
