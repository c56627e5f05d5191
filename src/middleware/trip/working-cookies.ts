import { UaePassError } from '../../protocol/error.js';
import { requireUsableSession } from '../../session/host-session.js';
import type { Visit } from '../request/visit.js';

/** Says so now if the session cookie would be lost, instead of after a trip to the phone app. */
export function requireWorkingCookies({ runtime, req }: Visit): void {
  if (runtime.redirectUri.protocol === 'https:' && !req.secure) {
    throw new UaePassError('insecure_request', 'The request reached the app as plain HTTP.');
  }
  requireUsableSession(req, runtime.redirectUri);
}
