import type { Endpoint, RedisAddress } from './address.js';
import { replyWord } from './failure.js';
import { askInTurn, type Layout, onePrimary } from './layout.js';
import { clientOptions, type Dialer, Link } from './link.js';

interface Watch {
  sentinel: Endpoint;
  link: Link;
  /** With the credentials that this sentinel takes. */
  address: RedisAddress;
}

/**
 * Finds the primary with node-redis's sentinel client, and listens for news of another. Commands do not go
 * through that client: it holds them all while no sentinel answers, sends them again with no time limit, prints
 * its errors, and keeps the process alive.
 */
export class SentinelFinder {
  readonly #dialer: Dialer;
  readonly #closed: AbortSignal;
  readonly #onNews: () => void;
  #watch: Watch | undefined;

  constructor(dialer: Dialer, closed: AbortSignal, onNews: () => void) {
    this.#dialer = dialer;
    this.#closed = closed;
    this.#onNews = onNews;
    closed.addEventListener('abort', () => this.#watch?.link.close());
  }

  find(): Promise<Layout> {
    const { endpoints } = this.#dialer.address;
    const watched = this.#watch?.link.client.isReady ? [this.#watch.sentinel] : [];
    return askInTurn([...new Set([...watched, ...endpoints])], this.#closed, async (sentinel, signal) => {
      // Listening comes first, so that no change falls between the answer and the subscription.
      const watch = this.#watch?.sentinel === sentinel && this.#watch.link.client.isReady && this.#watch;
      const { address } = watch || (await this.#listenTo(sentinel));
      return onePrimary('sentinel', await this.#ask(sentinel, address, signal));
    });
  }

  /** Sentinels often have no password although the servers do, and then refuse one. */
  #listenTo(sentinel: Endpoint): Promise<Watch> {
    const { address } = this.#dialer;
    return this.#subscribe(sentinel, address).catch((error: unknown) => {
      if (!replyWord(error) || this.#closed.aborted) throw error;
      const anonymous = { ...address, username: undefined, password: undefined };
      return this.#subscribe(sentinel, anonymous).catch(() => Promise.reject(error as Error));
    });
  }

  async #subscribe(sentinel: Endpoint, address: RedisAddress): Promise<Watch> {
    this.#watch?.link.close();
    const link = new Link({ ...this.#dialer, address }, sentinel);
    const watch = (this.#watch = { sentinel, link, address });
    try {
      await link.ready;
      await link.client.subscribe('+switch-master', this.#onNews);
    } catch (error) {
      link.close();
      throw error;
    }
    link.client.on('error', this.#onNews);
    return watch;
  }

  #ask(sentinel: Endpoint, address: RedisAddress, signal: AbortSignal): Promise<Endpoint> {
    const options = clientOptions(address, sentinel, signal);
    const client = this.#dialer.library.createSentinel({
      name: address.primaryName ?? '',
      sentinelRootNodes: [sentinel],
      sentinelClientOptions: options,
      // Only the address is wanted. The signal stops the client's own connection to it as that is opening.
      nodeClientOptions: options,
      maxCommandRediscovers: 0,
    });
    return new Promise((resolve, reject) => {
      client.on('error', (error) => error instanceof Error && reject(error));
      client.on('topology-change', ({ type, node }: { type: string; node: Endpoint }) => {
        if (type === 'MASTER_CHANGE') resolve(node);
      });
      client.connect().catch(reject);
    });
  }
}
