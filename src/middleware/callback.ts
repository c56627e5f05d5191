import { randomUUID } from 'node:crypto';
import { UaePassError } from '../protocol/error.js';
import { callbackError } from '../protocol/replies.js';
import { admit } from './admit.js';
import type { SignInAttempt } from './attempts.js';
import { emit, emitError } from './events.js';
import { FACE_STATE, faceError, finishFaceCheck } from './face.js';
import { requireWorkingCookies } from './login.js';
import { finishLogoutEverywhere } from './logout.js';
import { countLanding, forgetLandings } from './loop-breaker.js';
import { redeem } from './redeem.js';
import { queryOf, single } from './request-kind.js';
import { loginPath, redirect, type Visit } from './visit.js';

/** GET /auth/callback */
export async function callback(visit: Visit): Promise<void> {
  const { runtime, req, res } = visit;
  const query = queryOf(req);
  requireWorkingCookies(visit);

  // Only the browser that began an attempt holds its cookie, and it is spent whatever comes next.
  const attempt = runtime.attempts.find(req, single(query, 'state'));
  if (!attempt || attempt.kind === 'confirmed') {
    answerStray(visit, query);
    return;
  }
  runtime.attempts.spend(res, attempt);

  if (attempt.kind === 'face') await finishFaceCheck(visit, attempt);
  else if (attempt.kind === 'end-all') await finishLogoutEverywhere(visit, attempt);
  else await finishSignIn(visit, attempt);
}

async function finishSignIn(visit: Visit, attempt: SignInAttempt): Promise<void> {
  const { runtime, req, res } = visit;
  const { sessions, settings } = runtime;
  visit.retry = loginPath(runtime, attempt.returnTo);

  const arrival = await redeem(visit, runtime.client, attempt);
  // Admitted or not, someone has now authenticated in this browser: whoever was here before is gone.
  const previous = visit.signIn;
  visit.signIn = undefined;
  const now = Date.now();
  const person = await admit(visit, arrival, 'session').catch(async (refusal: unknown) => {
    if (previous) await sessions.end(req, previous);
    throw refusal;
  });
  await sessions.end(req, previous);

  const endsAt = Math.min(
    now + runtime.longestSessionMs,
    settings.sessionMaxMinutes ? Infinity : person.tokenExpiresAt,
  );
  await sessions.start(req, { id: randomUUID(), ...person, signedInAt: now, activeAt: now, endsAt });
  emit(visit, { type: 'sign_in', method: 'session', accountLevel: person.user.level });
  // If there was a session, the browser is seen to keep them.
  if (previous) forgetLandings(visit);
  else countLanding(visit);
  redirect(res, attempt.returnTo);
}

/** A callback with no attempt behind it: Back, a reload, a lost cookie or a forgery. It changes nothing. */
function answerStray(visit: Visit, query: URLSearchParams): void {
  const { runtime, req, res } = visit;
  const error = query.get('error');
  if (error && !query.get('state')) {
    // UAE PASS may leave the state off an error. The newest attempt only chooses the page; it is not spent.
    const newest = runtime.attempts.newest(req);
    if (newest?.kind === 'sign-in') visit.retry = loginPath(runtime, newest.returnTo);
    if (newest?.kind !== 'face') throw callbackError(error);
    visit.retry = newest.backTo;
    throw faceError(callbackError(error));
  }
  if (query.get('state')?.startsWith(FACE_STATE)) {
    throw new UaePassError('confirmation_expired', 'No live face check matches the state.');
  }
  const expired = new UaePassError('attempt_expired', 'No live attempt matches the state.');
  if (!visit.signIn) throw expired;
  emitError(visit, expired);
  redirect(res, runtime.afterSignIn);
}
