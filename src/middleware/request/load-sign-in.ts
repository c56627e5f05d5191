import type { UaePassError } from '../../protocol/error.js';
import { isTouchDue, type SignIn } from '../../session/sign-in.js';
import { isPrefetch } from '../http/request-kind.js';
import { refusalFor } from '../../protocol/entry-rules.js';
import type { Runtime } from '../setup/runtime.js';
import { emitError } from './events.js';
import { callAdvisoryHook } from './hooks.js';
import type { RequestState } from './request-state.js';

/** Reads the request's session, and sets `request.signIn` if it has one that today's settings accept. */
export async function loadSignIn(
  request: RequestState,
  { onOurRoute }: { onOurRoute: boolean },
): Promise<void> {
  const { runtime, req, res } = request;
  const onLateError = (error: UaePassError): void => emitError(request, error);
  const sessionHandle = (request.sessionHandle = await runtime.sessions.open(req, res, {
    onOurRoute,
    onLateError,
  }));
  const { signIn } = sessionHandle;
  if (!signIn) return;
  // The app's rules may have been tightened since the person signed in.
  if (refusalFor(signIn, runtime.settings)) return sessionHandle.end('regenerate');
  if (!isAccepted(signIn, runtime)) return;
  request.signIn = signIn;

  if (onOurRoute || !isTouchDue(signIn, runtime.sessions.limits)) return;
  if (isPrefetch(req) || callAdvisoryHook(request, 'isActivity') === false) return;
  // A store that takes no writes can still say who is signed in.
  await sessionHandle.touch().catch(onLateError);
  request.signIn = sessionHandle.signIn;
}

/** A sign-in with no account, such as one from before `accounts` was set, signs nobody in. It idles out. */
export function isAccepted(signIn: SignIn, { settings }: Runtime): boolean {
  return !refusalFor(signIn, settings) && (!settings.accounts || signIn.accountId !== undefined);
}
