import type { SessionHandle } from './session-handle.js';

/**
 * A sign-in in the built-in session, on one of our routes that has the application's session too. It began while the
 * application's store was down, or before the application had a session. Both end together, and the next one moves.
 */
export function bothSessions(builtIn: SessionHandle, application: SessionHandle): SessionHandle {
  return {
    location: application.location,
    get signIn() {
      return builtIn.signIn;
    },
    get owner() {
      return builtIn.owner;
    },
    cookieProblem: (redirectUri) => application.cookieProblem(redirectUri),
    touch: () => builtIn.touch(),
    suspend: () => builtIn.suspend(),
    start: (signIn, confirm) => builtIn.end('destroy').then(() => application.start(signIn, confirm)),
    resume: (session) => application.resume(session),
    end: (how) => builtIn.end(how).then(() => application.end(how)),
  };
}
