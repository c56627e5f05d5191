import { UaePassError } from '../../protocol/error.js';
import { callbackError } from '../../protocol/replies.js';
import type { Found } from '../http/attempts.js';
import { addressOf } from '../http/rate-limit.js';
import { redirect } from '../http/reply.js';
import { queryOf, single } from '../http/request-kind.js';
import { emitError } from '../request/events.js';
import type { RequestState } from '../request/request-state.js';
import type { Flows } from './flow.js';
import { requireWorkingCookies } from './cookie-checks.js';

const WHY = {
  late: 'The person came back too late.',
  used: 'The state has been used already.',
  missing: 'This browser holds no attempt with the state: another browser began it, or its cookie is gone.',
};

/** GET /auth/callback */
export async function callback(request: RequestState, flows: Flows): Promise<void> {
  const { runtime, req, res } = request;
  const query = queryOf(req);
  requireWorkingCookies(request);

  // Only the browser that began an attempt holds its cookie.
  const found = runtime.attempts.find(req, single(query, 'state'));
  const flow = found && flows[found.attempt.kind];
  if (flow) request.retry = flow.retry(runtime, found.attempt);
  if (!flow || found.status !== 'live') return answerWithoutAttempt(request, flows, flow && found);

  // It is spent whatever comes next. It counts towards the rate limit, but the person has approved it: it is never refused.
  runtime.attempts.spend(req, res, found.attempt);
  runtime.rateLimit.count(addressOf(req));
  if (found.returnToLost)
    emitError(request, new UaePassError('return_to_dropped', 'Other tabs left the link no room.'));

  // Each kind of trip redeems the code under its own client, and then acts on who came back.
  await flow.finish(request, found.attempt);
}

/** A callback with no live attempt behind it: Back, a reload, a lost cookie or a forgery. It changes nothing. */
function answerWithoutAttempt(request: RequestState, flows: Flows, found: Found | undefined): void {
  const { runtime, req, res } = request;
  runtime.rateLimit.admit(req, res);
  const query = queryOf(req);
  const [error, state] = [query.get('error'), query.get('state')];
  if (error && !state) {
    // UAE PASS may leave the state off an error. The newest attempt only chooses the page; it is not spent.
    const newest = runtime.attempts.newest(req);
    const flow = newest && flows[newest.kind];
    if (flow) request.retry = flow.retry(runtime, newest);
    throw flow?.reword?.(callbackError(error)) ?? callbackError(error);
  }
  const why = WHY[found?.status === 'late' ? 'late' : found ? 'used' : 'missing'];
  for (const flow of Object.values(flows)) {
    const refusal = flow?.expired?.(state ?? '', why);
    if (refusal) throw refusal;
  }
  const expired = new UaePassError('attempt_expired', why);
  // Someone who has signed in through another tab goes on. A sign-out that did not happen must not look done.
  if (!request.signIn || (found && found.attempt.kind !== 'sign-in')) throw expired;
  emitError(request, expired);
  redirect(res, found?.attempt.returnTo ?? runtime.afterSignIn);
}
