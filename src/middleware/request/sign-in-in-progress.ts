import { AsyncLocalStorage } from 'node:async_hooks';
import type { Person } from '../../session/sign-in.js';
import type { Outcome, Step } from '../../session/store.js';
import type { Runtime } from '../setup/runtime.js';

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
  runtime: Runtime;
  authentication: Authentication;
  endings: Promise<unknown>[];
  over?: true;
}

/**
 * Tells a hook's own `endSessions()`, which means "all but this one", from an administrator's at the same moment,
 * which must stop this sign-in too.
 */
const runningHook = new AsyncLocalStorage<RunningHook>();

export async function runHookOfSignIn(
  signIn: Pick<RunningHook, 'runtime' | 'authentication'>,
  hook: () => Promise<unknown>,
): Promise<unknown> {
  const running: RunningHook = { ...signIn, endings: [] };
  try {
    return await runningHook.run(running, hook);
  } finally {
    running.over = true;
    // One that the hook did not wait for would otherwise end the new session.
    await Promise.allSettled(running.endings);
  }
}

/** Ends a person's sessions. Called from a hook of their own sign-in, it spares that sign-in. */
export function endSessionsOf(runtime: Runtime, uuid: string): Promise<void> {
  const running = runningHook.getStore();
  if (running?.runtime !== runtime || running.authentication.person.user.uuid !== uuid || running.over) {
    return runtime.sessions.endAllFor(uuid);
  }
  const ending = runtime.sessions.endAllFor(uuid, running.authentication.since - 1);
  running.endings.push(ending);
  return ending;
}
