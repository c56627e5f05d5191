import type { Endpoint } from './address.js';
import { isRefusal, RedisUnavailable, replyWord, unavailable } from './failure.js';
import { answerOf, askInTurn, type Layout, onePrimary } from './layout.js';
import type { Server } from './server.js';
import { type ConnectSettings, RedisSocket, SILENCE_MS } from './socket.js';

interface FinderOptions {
  settings: ConnectSettings;
  sentinelPassword: string | undefined;
  serverAt: (endpoint: Endpoint) => Server;
  /** The primary may have changed. */
  onNews: () => void;
}

/**
 * Asks the sentinels for the primary, and listens for news of another. node-redis's `createSentinel` is not used:
 * in versions 5 and 6 it holds every command while no sentinel answers.
 */
export class SentinelFinder {
  readonly #options: FinderOptions;
  readonly #sentinels = new Map<Endpoint, Sentinel>();
  /** The last one that was right comes first. */
  #order: Endpoint[];
  #closed = false;

  constructor(options: FinderOptions) {
    this.#options = options;
    this.#order = options.settings.address.endpoints;
  }

  find(): Promise<Layout> {
    return askInTurn(this.#order, async (endpoint) => {
      const sentinel = this.#sentinelAt(endpoint);
      const primary = await answerOf(sentinel, sentinel.askForPrimary());
      // A sentinel that was cut off names a former primary, so the server itself has the last word.
      const server = this.#options.serverAt(primary);
      if (!(await answerOf(server, isPrimary(server)))) {
        throw new RedisUnavailable('a sentinel names a server that is not a primary');
      }
      this.#order = [...new Set([endpoint, ...this.#order])];
      return onePrimary('sentinel', primary);
    });
  }

  close(): void {
    this.#closed = true;
    for (const sentinel of this.#sentinels.values()) sentinel.close();
  }

  #sentinelAt(endpoint: Endpoint): Sentinel {
    if (this.#closed) throw new RedisUnavailable('the connection was closed');
    let sentinel = this.#sentinels.get(endpoint);
    if (!sentinel?.isOpen) {
      sentinel?.close();
      this.#sentinels.set(endpoint, (sentinel = new Sentinel(endpoint, this.#options)));
    }
    return sentinel;
  }
}

/** Every user may send HELLO, where ROLE needs a permission. Before Redis 6 there is only ROLE. */
async function isPrimary(server: Server): Promise<boolean> {
  try {
    const fields = (await server.send({ args: ['HELLO', '2'] })) as unknown[];
    return fields[fields.indexOf('role') + 1] === 'master';
  } catch (error) {
    if (!isRefusal(error)) throw error;
    return ((await server.send({ args: ['ROLE'] })) as unknown[])[0] === 'master';
  }
}

/** One sentinel, with a connection for its news and another for questions. Both outlast a search that gives up. */
class Sentinel {
  readonly #endpoint: Endpoint;
  readonly #options: FinderOptions;
  /** Gives the connection for questions once we listen, so that no change falls between an answer and the news. */
  readonly #listening: Promise<RedisSocket>;
  #sockets: RedisSocket[] = [];
  #closed = false;

  constructor(endpoint: Endpoint, options: FinderOptions) {
    this.#endpoint = endpoint;
    this.#options = options;
    this.#listening = this.#listen();
  }

  get isOpen(): boolean {
    return this.#sockets.every((socket) => socket.isOpen);
  }

  async askForPrimary(): Promise<Endpoint> {
    const args = ['SENTINEL', 'GET-MASTER-ADDR-BY-NAME', this.#options.settings.address.primaryName ?? ''];
    const found = await this.#listening
      .then((questions) => questions.send({ args }))
      .catch((error: unknown) => {
        throw replyWord(error)
          ? new RedisUnavailable(`${unavailable(error).message}, from a sentinel`)
          : error;
      });
    if (!Array.isArray(found)) throw new RedisUnavailable('the sentinels know no primary of that name');
    return { host: String(found[0]), port: Number(found[1]) };
  }

  dropSilent(): void {
    if (this.#sockets.every((socket) => socket.hasBeenReadyFor(SILENCE_MS))) this.close();
  }

  close(): void {
    this.#closed = true;
    for (const socket of this.#sockets) socket.close();
  }

  /** Sentinels often have no password although the servers do, and then refuse one. */
  #listen(): Promise<RedisSocket> {
    const { settings, sentinelPassword } = this.#options;
    const withPassword = (password: string | undefined): ConnectSettings => ({
      ...settings,
      credentials: undefined,
      address: { ...settings.address, username: undefined, password },
    });
    if (sentinelPassword) return this.#subscribe(withPassword(sentinelPassword));
    return this.#subscribe(settings).catch((error: unknown) => {
      if (!replyWord(error) || this.#closed) throw error;
      return this.#subscribe(withPassword(undefined)).catch(() => Promise.reject(error as Error));
    });
  }

  async #subscribe(settings: ConnectSettings): Promise<RedisSocket> {
    const news = new RedisSocket(settings, this.#endpoint);
    const questions = new RedisSocket(settings, this.#endpoint);
    this.#sockets = [news, questions];
    try {
      const client = await news.ready;
      await client.subscribe('+switch-master', this.#options.onNews);
      client.on('error', this.#options.onNews);
      return questions;
    } catch (error) {
      for (const socket of this.#sockets) socket.close();
      throw error;
    }
  }
}
