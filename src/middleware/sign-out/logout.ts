import { isNavigation } from '../http/request-kind.js';
import { emit } from '../request/events.js';
import { languageOf } from '../request/language.js';
import type { RequestState } from '../request/request-state.js';
import { SESSION_COOKIE } from '../setup/runtime.js';
import { redirectToUaePassLogout } from '../flow/redirect-to-uae-pass.js';
import { forgetLandings } from '../flow/loop-breaker.js';
import { removePending } from '../flow/pending.js';
import { requireUsableSession } from '../flow/cookie-checks.js';

const COOKIE_ROUNDS = 5;

/** POST /auth/logout. It goes on to UAE PASS even with no session here: a refused person needs that. */
export async function logout(request: RequestState): Promise<void> {
  const { runtime, req, res, sessionHandle } = request;
  requireUsableSession(request);
  // Now, because the host's hook may read it from the session.
  request.language = languageOf(request);
  await sessionHandle.end('destroy');
  const { pending } = request;
  await removePending(request);
  if (pending) emit(request, { type: 'account', action: 'abandoned' });
  emit(request, { type: 'sign_out' });
  forgetLandings(request);
  runtime.cookies.clear(res, SESSION_COOKIE);
  dropCachedPages(request);
  runtime.attempts.clear(req, res);
  redirectToUaePassLogout(request);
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
