import { UaePassError } from '../../protocol/error.js';
import type { Visit } from '../request/visit.js';

/** Says so now if the session cookie would be lost, instead of after a trip to the phone app. */
export function requireWorkingCookies(visit: Visit): void {
  const { runtime, req } = visit;
  if (runtime.redirectUri.protocol === 'https:' && !req.secure) {
    throw new UaePassError('insecure_request', 'The request reached the app as plain HTTP.');
  }
  requireUsableSession(visit);
}

/** Refuses, with the reason, a session of the host's that could not carry a person back from UAE PASS. */
export function requireUsableSession({ runtime, seat }: Visit): void {
  const reason = seat.faultFor(runtime.redirectUri);
  if (reason) throw new UaePassError('session_unusable', reason);
}
