import { UaePassError } from '../../protocol/error.js';
import type { RequestState } from '../request/request-state.js';

/** Says so now if the session cookie would be lost, instead of after the person has approved on their phone. */
export function requireWorkingCookies(request: RequestState): void {
  const { runtime, req } = request;
  if (runtime.redirectUri.protocol === 'https:' && !req.secure) {
    throw new UaePassError('insecure_request', 'The request reached the app as plain HTTP.');
  }
  requireUsableSession(request);
}

/** Refuses, with the reason, the application's session if it could not carry a person back from UAE PASS. */
export function requireUsableSession({ runtime, sessionHandle }: RequestState): void {
  const reason = sessionHandle.cookieProblem(runtime.redirectUri);
  if (reason) throw new UaePassError('session_unusable', reason);
}
