import type { UaePassError } from '../../protocol/error.js';
import { isTouchDue, type SignIn } from '../../session/sign-in.js';
import { isPrefetch } from '../http/request-kind.js';
import { refusalFor } from '../setup/entry-rules.js';
import type { Runtime } from '../setup/runtime.js';
import { emitError } from './events.js';
import { consult } from './hooks.js';
import type { Visit } from './visit.js';

/** Reads the request's session, and sets `visit.signIn` if it has one that today's settings accept. */
export async function loadSignIn(visit: Visit, { onOurRoute }: { onOurRoute: boolean }): Promise<void> {
  const { runtime, req, res } = visit;
  const onLateError = (error: UaePassError): void => emitError(visit, error);
  const seat = (visit.seat = await runtime.sessions.open(req, res, { onOurRoute, onLateError }));
  const { signIn } = seat;
  if (!signIn) return;
  // The app's rules may have been tightened since the person signed in.
  if (refusalFor(signIn, runtime.settings)) return seat.end('regenerate');
  if (!isAccepted(signIn, runtime)) return;
  visit.signIn = signIn;

  if (onOurRoute || !isTouchDue(signIn, runtime.sessions.limits)) return;
  if (isPrefetch(req) || consult(visit, 'isActivity') === false) return;
  // A store that takes no writes can still say who is signed in.
  await seat.touch().catch(onLateError);
  visit.signIn = seat.signIn;
}

/** A sign-in with no account, such as one from before `accounts` was set, signs nobody in. It idles out. */
export function isAccepted(signIn: SignIn, { settings }: Runtime): boolean {
  return !refusalFor(signIn, settings) && (!settings.accounts || signIn.accountId !== undefined);
}
