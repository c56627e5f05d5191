import { isNavigation } from '../http/request-kind.js';
import { emit } from '../request/events.js';
import { languageOf } from '../request/language.js';
import type { Visit } from '../request/visit.js';
import { SESSION_COOKIE } from '../setup/runtime.js';
import { leaveToSignOut } from '../trip/leave.js';
import { forgetLandings } from '../trip/loop-breaker.js';
import { dropPending } from '../trip/pending.js';
import { requireUsableSession } from '../trip/working-cookies.js';

const COOKIE_ROUNDS = 5;

/** POST /auth/logout. It goes on to UAE PASS even with no session here: a refused person needs that. */
export async function logout(visit: Visit): Promise<void> {
  const { runtime, req, res, seat } = visit;
  requireUsableSession(visit);
  // Now, because the host's hook may read it from the session.
  visit.language = languageOf(visit);
  await seat.end('destroy');
  const { pending } = visit;
  await dropPending(visit);
  if (pending) emit(visit, { type: 'account', action: 'abandoned' });
  emit(visit, { type: 'sign_out' });
  forgetLandings(visit);
  runtime.cookies.clear(res, SESSION_COOKIE);
  dropCachedPages(visit);
  runtime.attempts.clear(req, res);
  leaveToSignOut(visit);
}

/**
 * Chromium keeps even a no-store page for Back unless it has counted a cookie change since, and for the first
 * page after sign-in it starts that count below zero, by the cookies that were set on the way there.
 * Clear-Site-Data misses that page too, as it is still showing. So make more changes than were taken off.
 */
function dropCachedPages({ runtime, req, res }: Visit): void {
  res.setHeader('Clear-Site-Data', '"cache"');
  if (!isNavigation(req)) return;
  for (let round = 0; round < COOKIE_ROUNDS; round++) {
    runtime.cookies.set(res, 'out', '1', 1);
    runtime.cookies.clear(res, 'out');
  }
}
