import { UaePassError } from '../../protocol/error.js';
import { isStoreDown } from '../../session/application/mounting.js';
import { requireUsableSession } from '../flow/cookie-checks.js';
import { forgetLandings } from '../flow/loop-breaker.js';
import { OWED_MS, oweSignOut, settleOwedSignOut } from '../flow/owed-sign-out.js';
import { cancelPending } from '../flow/pending.js';
import { followsRedirect, redirectToUaePass } from '../flow/redirect-to-uae-pass.js';
import { stepOfAttempt } from '../http/attempts.js';
import { isNavigation } from '../http/request-kind.js';
import { rememberSignOut } from '../pages/signed-out.js';
import { emit } from '../request/events.js';
import { languageOf } from '../request/language.js';
import type { RequestState } from '../request/request-state.js';
import { LOCATION_COOKIE, SESSION_COOKIE } from '../setup/runtime.js';

const COOKIE_ROUNDS = 5;

/** POST /auth/logout. It goes on to UAE PASS even with no session here: a refused person needs that. */
export async function logout(request: RequestState): Promise<void> {
  const { runtime, req, res } = request;
  await signOutHere(request);
  emit(request, { type: 'sign_out' });
  rememberSignOut(request);
  if (followsRedirect(req)) settleOwedSignOut(request);
  else oweSignOut(request);
  runtime.cookies.clear(res, SESSION_COOKIE);
  forgetLandings(request);
  dropCachedPages(request);
  runtime.attempts.clear(req, res);
  redirectToUaePass(request, runtime.logoutUrl, 'logoutUrl');
}

/** Ends this browser's session, and cancels whatever it has under way that could start another. */
export async function signOutHere(request: RequestState): Promise<void> {
  const { runtime, req, res, sessionHandle, pending } = request;
  const { sessions, attempts } = runtime;
  // Now, because the application's hook may read it from the session.
  request.language = languageOf(request);
  await sessions.signOut(req, { signedIn: sessionHandle.signIn !== undefined, tombstoneMs: OWED_MS });
  // Even if the rest fails: it would keep this browser out of an application that no longer has a session.
  if (runtime.cookies.get(req, LOCATION_COOKIE)) runtime.cookies.clear(res, LOCATION_COOKIE);
  const signIns = attempts.all(req).filter(({ kind }) => kind === 'sign-in');
  await Promise.all(signIns.map((attempt) => sessions.steps.cancel(stepOfAttempt(attempt))));
  await cancelPending(request);
  if (pending) emit(request, { type: 'account', action: 'abandoned' });
  requireUsableSession(request);
  // It may hold a password login, which this sign-out could not end.
  if (sessionHandle.location === 'built-in' && sessions.namedBy(req).length === 0 && isStoreDown(req)) {
    throw new UaePassError(
      'session_unusable',
      "Your own session's store is down, so its session cannot be ended.",
    );
  }
  await sessionHandle.end('destroy');
}

/**
 * Chromium keeps even a no-store page for Back unless it has counted a cookie change since, and for the first
 * page after sign-in it starts that count below zero, by the cookies that were set on the way there.
 * Clear-Site-Data misses that page too, as it is still showing. So make more changes than were taken off.
 */
function dropCachedPages({ runtime, req, res }: RequestState): void {
  res.setHeader('Clear-Site-Data', '"cache"');
  if (!isNavigation(req)) return;
  for (let round = 0; round < COOKIE_ROUNDS; round++) {
    runtime.cookies.set(res, 'out', '1', 1);
    runtime.cookies.clear(res, 'out');
  }
}
