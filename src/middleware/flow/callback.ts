import { UaePassError } from '../../protocol/error.js';
import { callbackError } from '../../protocol/replies.js';
import type { Attempt } from '../http/attempt-format.js';
import type { Found } from '../http/attempts.js';
import { addressOf } from '../http/rate-limit.js';
import { redirect } from '../http/reply.js';
import { queryOf, single } from '../http/request-kind.js';
import { emitError } from '../request/events.js';
import type { RequestState } from '../request/request-state.js';
import type { Runtime } from '../setup/runtime.js';
import { requireWorkingCookies } from './cookie-checks.js';
import { wasRedeemedElsewhere } from './redeem.js';

/** One reason to go to UAE PASS, such as signing in or a face check: what to do when the browser comes back. */
export interface Flow<A extends Attempt = Attempt> {
  /** Where "try again" leads if the flow ends badly. */
  retry(runtime: Runtime, attempt: A): string;
  /** Redeems the code, under this flow's own client, and acts on who came back. */
  finish(request: RequestState, attempt: A): Promise<void>;
  /** This flow's own word for an error that came back with no state. */
  reword?(error: UaePassError): UaePassError;
  /** This flow's own refusal of a state that has no live attempt, if the state is this flow's. */
  expired?(state: string, why: string): UaePassError | undefined;
}

/** By the `kind` of the attempt. */
export type Flows = Readonly<Partial<Record<string, Flow>>>;

const WHY = {
  late: 'The person came back too late.',
  used: 'The state has been used already.',
  missing: 'This browser holds no attempt with the state: another browser began it, or its cookie is gone.',
};

/** GET /auth/callback. For a sign-in, read on in sign-in/finish.ts. */
export async function callback(request: RequestState, flows: Flows): Promise<void> {
  const { runtime, req, res } = request;
  requireWorkingCookies(request);

  // This is the check of `state`: only the browser that began an attempt holds the cookie that is named after it.
  const found = runtime.attempts.find(req, single(queryOf(req), 'state'));
  const flow = found && flows[found.attempt.kind];
  if (flow) request.retry = flow.retry(runtime, found.attempt);
  if (!flow || found.status !== 'live') return answerWithoutAttempt(request, flows, flow && found);

  const { attempt } = found;
  runtime.attempts.markUsed(attempt);
  // The cookie then stays: a sign-out needs it to stop the request that did redeem the code.
  if (await wasRedeemedElsewhere(request, attempt)) {
    return answerWithoutAttempt(request, flows, { ...found, status: 'used' });
  }
  runtime.attempts.remove(req, res, attempt);
  // It counts towards the rate limit, but the person has approved it, so it is never refused.
  runtime.rateLimit.count(addressOf(req));
  if (found.returnToLost)
    emitError(request, new UaePassError('return_to_dropped', 'Other tabs left the link no room.'));

  await flow.finish(request, attempt);
}

/** A callback with no live attempt behind it: Back, a reload, a lost cookie or a forgery. It changes nothing. */
function answerWithoutAttempt(request: RequestState, flows: Flows, found: Found | undefined): void {
  const { runtime, req, res } = request;
  runtime.rateLimit.admit(req, res);
  const query = queryOf(req);
  const [error, state] = [query.get('error'), query.get('state')];
  if (error && !state) {
    // UAE PASS may leave the state off an error. The newest attempt only chooses the page; it is not used up.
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
