import type { Endpoint, RedisAddress } from './address.js';
import { RedisUnavailable, replyWord } from './failure.js';
import { askInTurn, type Layout, onePrimary } from './layout.js';
import { type Dialer, Link } from './link.js';

interface Watch {
  sentinel: Endpoint;
  link: Link;
  /** With the credentials that this sentinel takes. */
  address: RedisAddress;
}

/**
 * Asks the sentinels for the primary, and listens for news of another. node-redis's `createSentinel` is not used:
 * it holds every command while no sentinel answers, prints its errors, keeps the process alive, and builds its
 * client classes afresh for each search, which takes over 100 ms.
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

  async #ask(sentinel: Endpoint, address: RedisAddress, signal: AbortSignal): Promise<Endpoint> {
    const link = new Link({ ...this.#dialer, address }, sentinel, signal);
    const found = await link.send({
      words: ['SENTINEL', 'GET-MASTER-ADDR-BY-NAME', address.primaryName ?? ''],
    });
    if (!Array.isArray(found)) throw new RedisUnavailable('the sentinels know no primary of that name');
    return { host: String(found[0]), port: Number(found[1]) };
  }
}
