import { setTimeout as delay } from 'node:timers/promises';
import type { ServiceError } from './error.js';
import { isOutage } from './failures.js';
import { BackOff } from './back-off.js';
import type { SharedToken } from './shared-token.js';
import { isFresh, remainingMs, stopwatch, type Token } from './token.js';

/** How long callers who hold a valid token wait for its successor before they go on without it. */
const RENEWAL_WAIT_MS = 500;
const POLL_MS = 50;
const MINUTE = 60_000;
/** Enough to bring the wait to a minute. More would turn the first refusal after an outage into the longest wait. */
const MOST_OUTAGE_FAILURES = 5;

/** Waits triple each time. Where tokens are scarce, neither failures nor stale tokens reach 5 a minute or 50 a day. */
const WAITS = {
  usual: { firstStaleMs: 5000, longestStaleMs: 5 * MINUTE, longestRefusedMs: MINUTE },
  scarce: { firstStaleMs: 20_000, longestStaleMs: 120 * MINUTE, longestRefusedMs: 60 * MINUTE },
};

interface CacheOptions {
  request: () => Promise<Omit<Token, 'staleBefore'>>;
  limits: keyof typeof WAITS;
  timeoutMs: number;
  shared: SharedToken | undefined;
}

/** Holds one service's token, and decides when to ask for another. */
export class TokenCache {
  readonly #options: CacheOptions;
  #token: Token | undefined;
  #renewal: { done: Promise<Token>; waitOver: Promise<undefined> } | undefined;
  #backOff: BackOff | undefined;
  /** The last token that the API called stale. */
  #refused: Token | undefined;

  constructor(options: CacheOptions) {
    this.#options = options;
  }

  async current(): Promise<Token> {
    if (this.#token && isFresh(this.#token)) return this.#token;
    const { done, waitOver } = this.#renew(undefined);
    await Promise.race([done.catch(() => undefined), waitOver]);
    return this.#valid() ?? done.catch((error: unknown) => this.#valid() ?? Promise.reject(error as Error));
  }

  /** Another token in place of one that the API called stale, or `undefined` if it is too soon to ask again. */
  async replace(stale: Token): Promise<Token | undefined> {
    // A late refusal must not cost the token that has already replaced it.
    if (this.#token !== stale) return this.current();
    this.#refused = stale;
    const { firstStaleMs, longestStaleMs } = WAITS[this.#options.limits];
    const waitMs = stale.staleBefore && Math.min(longestStaleMs, firstStaleMs * 3 ** (stale.staleBefore - 1));
    return stale.age() < waitMs ? undefined : this.#renew(stale).done;
  }

  #valid(): Token | undefined {
    return this.#token && remainingMs(this.#token) > 0 ? this.#token : undefined;
  }

  /** One renewal at a time, which no caller owns and so none can cancel. */
  #renew(stale: Token | undefined): { done: Promise<Token>; waitOver: Promise<undefined> } {
    return (this.#renewal ??= {
      done: this.#obtain(stale).finally(() => (this.#renewal = undefined)),
      waitOver: delay(RENEWAL_WAIT_MS, undefined, { ref: false }),
    });
  }

  async #obtain(stale: Token | undefined): Promise<Token> {
    const attempt = async (): Promise<Token> => {
      await this.#backOff?.waitOrThrow();
      return (this.#token = await this.#adoptOrRequest(stale));
    };
    return attempt().catch((error: unknown) => {
      if (this.#backOff?.isShort) return attempt();
      throw error;
    });
  }

  /** Takes another process's token, or waits while that process asks, or else asks. */
  async #adoptOrRequest(stale: Token | undefined): Promise<Token> {
    const { shared, timeoutMs } = this.#options;
    const waited = stopwatch();
    for (;;) {
      const cached = await shared?.readAndLock();
      if (!cached) {
        const token = await this.#request(stale, undefined);
        void shared?.saveToken(token); // In case Redis is back by now.
        return token;
      }
      try {
        const theirs = cached.token?.value === stale?.value ? undefined : cached.token;
        if (theirs && isFresh(theirs)) return theirs;
        // One that is due but valid is still better than none, if renewing it fails.
        this.#token = this.#valid() ?? theirs;
        this.#backOff = cached.backOff ?? this.#backOff;
        if (this.#backOff?.remainingMs) throw this.#backOff.error();
        if (cached.unlock || waited() > timeoutMs + 3000) return await this.#request(stale, shared);
      } finally {
        await cached.unlock?.();
      }
      await delay(POLL_MS);
    }
  }

  async #request(stale: Token | undefined, shared: SharedToken | undefined): Promise<Token> {
    const waits = WAITS[this.#options.limits];
    try {
      const issued = await this.#options.request();
      const token = { ...issued, staleBefore: this.#staleCount(stale) };
      this.#backOff = undefined;
      await shared?.saveToken(token);
      return token;
    } catch (thrown) {
      const error = thrown as ServiceError;
      // The end of an outage should be seen quickly.
      const outage = isOutage(error);
      const before = this.#backOff?.failures ?? 0;
      const failures = outage && before >= MOST_OUTAGE_FAILURES ? before : before + 1;
      const ms = Math.min(outage ? MINUTE : waits.longestRefusedMs, 1000 * 3 ** (failures - 1));
      const backOff = (this.#backOff = BackOff.after(error, ms, failures));
      await shared?.saveBackOff(backOff);
      throw backOff.error();
    }
  }

  /** The count goes on while tokens keep being refused, and starts again after one that served for long. */
  #staleCount(stale: Token | undefined): number {
    if (!stale) return this.#token && this.#token === this.#refused ? this.#token.staleBefore : 0;
    return stale.age() < 2 * WAITS[this.#options.limits].longestStaleMs ? stale.staleBefore + 1 : 1;
  }
}
