import type { Request } from 'express';
import { withDeadline } from '../../base/deadline.js';
import { failureCode } from '../../base/failure-code.js';
import { UaePassError } from '../../protocol/error.js';
import { stateOf } from '../setup/runtime.js';
import { Admissions } from './admissions.js';
import { emitError } from './events.js';
import type { Visit } from './visit.js';

export function unexpected(cause: unknown, where = 'The request'): UaePassError {
  return new UaePassError('internal_error', `${where} threw ${failureCode(cause)}.`, { cause });
}

/** Asks a hook that only advises. If it throws or is async, there is no answer, and one event for the request. */
export function consult(visit: Visit, name: 'language' | 'isActivity'): unknown {
  const hook: ((req: Request) => unknown) | undefined = visit.runtime.settings[name];
  if (!hook || visit.failedHooks?.includes(name)) return undefined;
  let fault: UaePassError;
  try {
    const answer = hook(visit.req);
    if (!(answer instanceof Promise)) return answer;
    answer.catch(() => undefined);
    fault = new UaePassError('invalid_settings', `${name} must give its answer at once, not a promise.`);
  } catch (error) {
    fault = unexpected(error, name);
  }
  (visit.failedHooks ??= []).push(name);
  emitError(visit, fault);
  return undefined;
}

/** Waits for a hook that decides. It ends within `hookTimeoutMs`, and whatever goes wrong is a `UaePassError`. */
export function awaitHook(visit: Visit, name: string, hook: () => unknown): Promise<unknown> {
  const { hookTimeoutMs } = visit.runtime.settings;
  const late = (): Error =>
    new UaePassError('hook_timeout', `${name} did not settle within ${hookTimeoutMs} ms.`);
  const run = (): Promise<unknown> => withDeadline(hookTimeoutMs, late, hook);
  const settling = visit.admission ? stateOf(visit.runtime, Admissions).within(visit.admission, run) : run();
  return settling.catch((error: unknown) => {
    throw error instanceof UaePassError ? error : unexpected(error, name);
  });
}
