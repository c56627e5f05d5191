import type { Outcome, SessionRef, Step, Store } from './store.js';

/** As long as the cookie of an attempt or of a pending person can still be live. */
const OUTCOME_MS = 10 * 60_000;

/**
 * A step is a request that is about to hand the browser a session: a callback, an account form, or the application's
 * own `regenerate()`. A sign-out that overtakes one does not carry the new session's cookie. It carries the cookie
 * that the step began with, and that names the step.
 *
 * - The step stores its outcome, and then looks for a tombstone.
 * - The sign-out stores a tombstone, and then looks for an outcome.
 *
 * In any order, and in any process, at least one of them sees the other and ends the session.
 */
export class Steps {
  readonly #store: Store;
  readonly #endSession: (session: SessionRef) => Promise<void>;

  constructor(store: Store, endSession: (session: SessionRef) => Promise<void>) {
    this.#store = store;
    this.#endSession = endSession;
  }

  saveOutcome(name: string, outcome: Outcome): Promise<void> {
    return this.#store.create(`outcome:${name}`, { outcome }, OUTCOME_MS);
  }

  async outcomeOf(name: string): Promise<Outcome | undefined> {
    return (await this.#store.read(`outcome:${name}`))?.outcome;
  }

  async isCancelled(name: string): Promise<boolean> {
    return (await this.#store.timeOf(`cancelled:${name}`)) > 0;
  }

  /** Stops a step, and undoes what it has led to. One that has expired stops by itself, and needs no tombstone. */
  async cancel({ name, expiresAt }: Step): Promise<void> {
    const ttlMs = Math.ceil(expiresAt - Date.now());
    if (ttlMs > 0) await this.#store.addTombstone(`cancelled:${name}`, ttlMs);
    const { session, next } = (await this.outcomeOf(name)) ?? {};
    if (next) await this.cancel(next).then(() => this.#store.remove(next.name));
    if (!session) return;
    await this.#endSession(session);
    // The application may be moving that session to a new id.
    await this.cancel({ name: stepNameOf(session), expiresAt: Date.now() + OUTCOME_MS });
  }
}

/** The name of a step that begins with this session. */
export function stepNameOf(session: SessionRef): string {
  return `session:${session.location === 'built-in' ? session.sessionId : session.signInId}`;
}
