import { AsyncLocalStorage } from 'node:async_hooks';

/** A sign-in that the host's hooks are deciding. */
export interface SignInInProgress {
  uuid: string;
  /** When UAE PASS vouched for the person. */
  since: number;
}

interface Scope extends SignInInProgress {
  endings: Promise<unknown>[];
  over?: true;
}

/**
 * Tells a hook's own `endSessions()`, which means "all but this one", from an administrator's at the same moment,
 * which must stop this sign-in too.
 */
export class SignInsInProgress {
  readonly #scopes = new AsyncLocalStorage<Scope>();
  #running = 0;

  async within(signInInProgress: SignInInProgress, hook: () => Promise<unknown>): Promise<unknown> {
    const scope: Scope = { ...signInInProgress, endings: [] };
    this.#running++;
    try {
      return await this.#scopes.run(scope, hook);
    } finally {
      scope.over = true;
      // Before Node 24, every promise in the process is slower while a storage is enabled.
      if (--this.#running === 0) this.#scopes.disable();
      // One that the hook did not wait for would otherwise end the new session.
      await Promise.allSettled(scope.endings);
    }
  }

  /** Calls `end` with the time up to which sign-ins are to be ended: by default, now. */
  endSessions(uuid: string, end: (upTo?: number) => Promise<void>): Promise<void> {
    const scope = this.#scopes.getStore();
    if (scope?.uuid !== uuid || scope.over) return end();
    const ending = end(scope.since - 1);
    scope.endings.push(ending);
    return ending;
  }
}
