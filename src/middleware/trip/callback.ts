import { UaePassError } from '../../protocol/error.js';
import { callbackError } from '../../protocol/replies.js';
import { redirect } from '../http/reply.js';
import { queryOf, single } from '../http/request-kind.js';
import { emitError } from '../request/events.js';
import type { Visit } from '../request/visit.js';
import type { Trips } from './trip.js';
import { requireWorkingCookies } from './working-cookies.js';

/** GET /auth/callback */
export async function callback(visit: Visit, trips: Trips): Promise<void> {
  const { runtime, req, res } = visit;
  const query = queryOf(req);
  requireWorkingCookies(visit);

  // Only the browser that began an attempt holds its cookie, and it is spent whatever comes next.
  const attempt = runtime.attempts.find(req, single(query, 'state'));
  const trip = attempt && trips[attempt.kind];
  if (!trip) return answerStray(visit, query, trips);
  runtime.attempts.spend(res, attempt);

  // Each kind of trip redeems the code under its own client, and then acts on who came back.
  await trip.finish(visit, attempt);
}

/** A callback with no attempt behind it: Back, a reload, a lost cookie or a forgery. It changes nothing. */
function answerStray(visit: Visit, query: URLSearchParams, trips: Trips): void {
  const { runtime, req, res } = visit;
  const [error, state] = [query.get('error'), query.get('state')];
  if (error && !state) {
    // UAE PASS may leave the state off an error. The newest attempt only chooses the page; it is not spent.
    const newest = runtime.attempts.newest(req);
    const refusal = callbackError(error);
    throw (newest && trips[newest.kind]?.abandon?.(visit, newest, refusal)) ?? refusal;
  }
  for (const trip of Object.values(trips)) {
    const refusal = trip?.expired?.(state ?? '');
    if (refusal) throw refusal;
  }
  const expired = new UaePassError('attempt_expired', 'No live attempt matches the state.');
  if (!visit.signIn) throw expired;
  emitError(visit, expired);
  redirect(res, runtime.afterSignIn);
}
