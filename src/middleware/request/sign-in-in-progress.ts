import { AsyncLocalStorage } from 'node:async_hooks';
import type { Person } from '../../session/sign-in.js';
import type { Outcome, Step } from '../../session/store.js';

/** Someone whom UAE PASS has vouched for, on their way to a session. */
export interface Authentication {
  readonly person: Person;
  /** When UAE PASS vouched for them. */
  readonly since: number;
  readonly returnTo: string | undefined;
  /** The callback or account form that is signing them in. A sign-out cancels it. */
  readonly step: Step & Pick<Outcome, 'form'>;
}

interface RunningHook {
  authentication: Authentication;
  endings: Promise<unknown>[];
  over?: true;
}

/**
 * Tells a hook's own `endSessions()`, which means "all but this one", from an administrator's at the same moment,
 * which must stop this sign-in too.
 */
export class SignInsInProgress {
  readonly #runningHook = new AsyncLocalStorage<RunningHook>();

  async runHook(authentication: Authentication, hook: () => Promise<unknown>): Promise<unknown> {
    const running: RunningHook = { authentication, endings: [] };
    try {
      return await this.#runningHook.run(running, hook);
    } finally {
      running.over = true;
      // One that the hook did not wait for would otherwise end the new session.
      await Promise.allSettled(running.endings);
    }
  }

  /** Calls `end` with the time up to which sign-ins are to be ended: by default, now. */
  endSessions(uuid: string, end: (upTo?: number) => Promise<void>): Promise<void> {
    const running = this.#runningHook.getStore();
    if (running?.authentication.person.user.uuid !== uuid || running.over) return end();
    const ending = end(running.authentication.since - 1);
    running.endings.push(ending);
    return ending;
  }
}
