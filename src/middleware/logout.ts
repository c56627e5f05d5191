import { UaePassError } from '../protocol/error.js';
import { requireUsableSession } from '../session/host-session.js';
import { ATTEMPT_MS, type EndAllAttempt, lasting } from './attempts.js';
import { emit } from './events.js';
import { languageOf } from './language.js';
import { leaveForUaePass } from './leave.js';
import { forgetLandings } from './loop-breaker.js';
import { redeem } from './redeem.js';
import { isNavigation } from './request-kind.js';
import { SESSION_COOKIE } from './runtime.js';
import type { Visit } from './visit.js';

const RECENT_MS = 5 * 60_000;
const COOKIE_ROUNDS = 5;

/** POST /auth/logout. It goes on to UAE PASS even with no session here: a refused person needs that. */
export async function logout(visit: Visit): Promise<void> {
  const { runtime, req, res, signIn } = visit;
  requireUsableSession(req, runtime.redirectUri);
  await runtime.sessions.end(req, signIn, 'destroy');
  emit(visit, { type: 'sign_out' });
  runtime.attempts.clear(req, res);
  forgetLandings(visit);
  runtime.cookies.clear(res, SESSION_COOKIE);
  dropCachedPages(visit);
  leaveForUaePass(visit, runtime.logoutUrl);
}

/** POST /auth/logout-everywhere. After the first minutes, a stolen cookie alone is not enough for this. */
export async function logoutEverywhere(visit: Visit): Promise<void> {
  const { runtime, req, res, signIn } = visit;
  if (!signIn) {
    visit.retry = undefined;
    throw new UaePassError('sign_in_required', 'Nobody is signed in, so no session was ended.');
  }
  if (Date.now() - signIn.signedInAt < RECENT_MS) return endAll(visit, signIn.user.uuid);
  const { url, ...checks } = await runtime.client.authorize({ language: languageOf(visit) });
  runtime.attempts.add(req, res, { kind: 'end-all', ...checks, ...lasting(ATTEMPT_MS), signInId: signIn.id });
  leaveForUaePass(visit, url);
}

export async function finishLogoutEverywhere(visit: Visit, attempt: EndAllAttempt): Promise<void> {
  const { runtime, signIn } = visit;
  if (signIn?.id !== attempt.signInId) throw new UaePassError('sign_in_required', 'The session has ended.');
  visit.retry = `${runtime.basePath}/auth/logout-everywhere`;
  const { user } = await redeem(visit, runtime.client, attempt);
  if (user.uuid !== signIn.user.uuid)
    throw new UaePassError('face_mismatch', 'Another person authenticated.');
  await endAll(visit, user.uuid);
}

async function endAll(visit: Visit, uuid: string): Promise<void> {
  await visit.runtime.sessions.endAllFor(uuid);
  emit(visit, { type: 'sessions_ended' });
  await logout(visit);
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
