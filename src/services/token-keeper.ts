import { setTimeout as delay } from 'node:timers/promises';
import type { ServiceError } from './error.js';
import { isOutage } from './failures.js';
import { Pause } from './pause.js';
import type { SharedToken } from './shared-token.js';
import { isFresh, remainingMs, stopwatch, type Token } from './token.js';

/** How long callers who hold a valid token wait for its successor before they go on without it. */
const PATIENCE_MS = 500;
const POLL_MS = 50;
const MINUTE = 60_000;
/** Enough to bring the wait to a minute. More would turn the first refusal after an outage into the longest wait. */
const MOST_OUTAGE_FAILURES = 5;

/** Waits triple each time. At the scarce pace, neither failures nor stale tokens reach 5 a minute or 50 a day. */
const PACES = {
  usual: { firstStaleMs: 5000, longestStaleMs: 5 * MINUTE, longestRefusedMs: MINUTE },
  scarce: { firstStaleMs: 20_000, longestStaleMs: 120 * MINUTE, longestRefusedMs: 60 * MINUTE },
};

interface KeeperOptions {
  request: () => Promise<Omit<Token, 'staleBefore'>>;
  pace: keyof typeof PACES;
  timeoutMs: number;
  shared: SharedToken | undefined;
}

/** Holds one service's token, and decides when to ask for another. */
export class TokenKeeper {
  readonly #options: KeeperOptions;
  #token: Token | undefined;
  #renewal: { done: Promise<Token>; patience: Promise<undefined> } | undefined;
  #pause: Pause | undefined;
  /** The last token that the API called stale. */
  #refused: Token | undefined;

  constructor(options: KeeperOptions) {
    this.#options = options;
  }

  async current(): Promise<Token> {
    if (this.#token && isFresh(this.#token)) return this.#token;
    const { done, patience } = this.#renew(undefined);
    await Promise.race([done.catch(() => undefined), patience]);
    return this.#valid() ?? done.catch((error: unknown) => this.#valid() ?? Promise.reject(error as Error));
  }

  /** Another token in place of one that the API called stale, or `undefined` if it is too soon to ask again. */
  async replace(stale: Token): Promise<Token | undefined> {
    // A late refusal must not cost the token that has already replaced it.
    if (this.#token !== stale) return this.current();
    this.#refused = stale;
    const { firstStaleMs, longestStaleMs } = PACES[this.#options.pace];
    const waitMs = stale.staleBefore && Math.min(longestStaleMs, firstStaleMs * 3 ** (stale.staleBefore - 1));
    return stale.age() < waitMs ? undefined : this.#renew(stale).done;
  }

  #valid(): Token | undefined {
    return this.#token && remainingMs(this.#token) > 0 ? this.#token : undefined;
  }

  /** One renewal at a time, which no caller owns and so none can cancel. */
  #renew(stale: Token | undefined): { done: Promise<Token>; patience: Promise<undefined> } {
    return (this.#renewal ??= {
      done: this.#obtain(stale).finally(() => (this.#renewal = undefined)),
      patience: delay(PATIENCE_MS, undefined, { ref: false }),
    });
  }

  async #obtain(stale: Token | undefined): Promise<Token> {
    const attempt = async (): Promise<Token> => {
      await this.#pause?.respect();
      return (this.#token = await this.#adoptOrRequest(stale));
    };
    return attempt().catch((error: unknown) => {
      if (this.#pause?.isShort) return attempt();
      throw error;
    });
  }

  /** Takes another process's token, or waits while that process asks, or else asks. */
  async #adoptOrRequest(stale: Token | undefined): Promise<Token> {
    const { shared, timeoutMs } = this.#options;
    const waited = stopwatch();
    for (;;) {
      const seen = await shared?.look();
      if (!seen) {
        const token = await this.#request(stale, undefined);
        void shared?.saveToken(token); // In case Redis is back by now.
        return token;
      }
      try {
        const theirs = seen.token?.value === stale?.value ? undefined : seen.token;
        if (theirs && isFresh(theirs)) return theirs;
        // One that is due but valid is still better than none, if renewing it fails.
        this.#token = this.#valid() ?? theirs;
        this.#pause = seen.pause ?? this.#pause;
        if (this.#pause?.remainingMs) throw this.#pause.error();
        if (seen.unlock || waited() > timeoutMs + 3000) return await this.#request(stale, shared);
      } finally {
        await seen.unlock?.();
      }
      await delay(POLL_MS);
    }
  }

  async #request(stale: Token | undefined, shared: SharedToken | undefined): Promise<Token> {
    const pace = PACES[this.#options.pace];
    try {
      const issued = await this.#options.request();
      const token = { ...issued, staleBefore: this.#staleCount(stale) };
      this.#pause = undefined;
      await shared?.saveToken(token);
      return token;
    } catch (thrown) {
      const error = thrown as ServiceError;
      // The end of an outage should be seen quickly.
      const outage = isOutage(error);
      const before = this.#pause?.failures ?? 0;
      const failures = outage && before >= MOST_OUTAGE_FAILURES ? before : before + 1;
      const ms = Math.min(outage ? MINUTE : pace.longestRefusedMs, 1000 * 3 ** (failures - 1));
      const pause = (this.#pause = Pause.after(error, ms, failures));
      await shared?.savePause(pause);
      throw pause.error();
    }
  }

  /** The count goes on while tokens keep being refused, and starts again after one that served for long. */
  #staleCount(stale: Token | undefined): number {
    if (!stale) return this.#token && this.#token === this.#refused ? this.#token.staleBefore : 0;
    return stale.age() < 2 * PACES[this.#options.pace].longestStaleMs ? stale.staleBefore + 1 : 1;
  }
}
