import type { Request } from 'express';
import { withDeadline } from '../../base/deadline.js';
import { failureCode } from '../../base/failure-code.js';
import { UaePassError } from '../../protocol/error.js';
import { runHookOfSignIn } from './sign-in-in-progress.js';
import { emitError } from './events.js';
import type { RequestState } from './request-state.js';

export function unexpected(cause: unknown, where = 'The request'): UaePassError {
  return new UaePassError('internal_error', `${where} threw ${failureCode(cause)}.`, { cause });
}

/** Asks a hook that only advises. If it throws or is async, there is no answer, and one event for the request. */
export function callAdvisoryHook(request: RequestState, name: 'language' | 'isActivity'): unknown {
  const hook: ((req: Request) => unknown) | undefined = request.runtime.settings[name];
  if (!hook || request.failedHooks?.includes(name)) return undefined;
  let fault: UaePassError;
  try {
    const answer = hook(request.req);
    if (!(answer instanceof Promise)) return answer;
    answer.catch(() => undefined);
    fault = new UaePassError('invalid_settings', `${name} must give its answer at once, not a promise.`);
  } catch (error) {
    fault = unexpected(error, name);
  }
  (request.failedHooks ??= []).push(name);
  emitError(request, fault);
  return undefined;
}

/** Waits for a hook that decides. It ends within `hookTimeoutMs`, and whatever goes wrong is a `UaePassError`. */
export function awaitHook(request: RequestState, name: string, hook: () => unknown): Promise<unknown> {
  const { runtime, authentication } = request;
  const { hookTimeoutMs } = runtime.settings;
  const late = (): Error =>
    new UaePassError('hook_timeout', `${name} did not settle within ${hookTimeoutMs} ms.`);
  const run = (): Promise<unknown> => withDeadline(hookTimeoutMs, late, hook);
  const settling = authentication ? runHookOfSignIn({ runtime, authentication }, run) : run();
  return settling.catch((error: unknown) => {
    throw error instanceof UaePassError ? error : unexpected(error, name);
  });
}
