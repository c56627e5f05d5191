import { setTimeout as delay } from 'node:timers/promises';
import { detailsOf, type ErrorDetails, ServiceError } from './error.js';
import { stopwatch } from './token.js';

/** A wait that is longer than this fails at once. */
const SHORT_WAIT_MS = 3000;

/** A time for which a route is left alone, and the failure that caused it. */
export class BackOff {
  readonly details: ErrorDetails;
  /** How many in a row led to it. */
  readonly failures: number;
  readonly #ms: number;
  readonly #age = stopwatch();

  constructor(details: ErrorDetails, ms: number, failures: number) {
    this.failures = failures;
    this.details = details;
    this.#ms = ms;
  }

  /** For as long as the service asked, and at least `leastMs`. */
  static after(error: ServiceError, leastMs: number, failures = 1): BackOff {
    return new BackOff(
      detailsOf(error),
      Math.max(leastMs, (error.retryAt?.getTime() ?? 0) - Date.now()),
      failures,
    );
  }

  get remainingMs(): number {
    return Math.max(0, this.#ms - this.#age());
  }

  /** A short rate limit is worth sitting out. */
  get isShort(): boolean {
    return this.details.code === 'rate_limited' && this.remainingMs <= SHORT_WAIT_MS;
  }

  error(): ServiceError {
    return new ServiceError({ ...this.details, retryAt: new Date(Date.now() + this.remainingMs) });
  }

  /** Returns once the route may be called, or throws at once if that is not soon. */
  async waitOrThrow(): Promise<void> {
    if (this.remainingMs === 0) return;
    if (!this.isShort) throw this.error();
    await delay(Math.ceil(this.remainingMs) + 1);
  }
}
