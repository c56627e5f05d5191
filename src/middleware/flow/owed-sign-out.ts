import { UaePassError } from '../../protocol/error.js';
import { stepNameOf } from '../../session/steps.js';
import type { RequestState } from '../request/request-state.js';
import { LOCATION_COOKIE, SESSION_COOKIE } from '../setup/runtime.js';
import { PENDING_COOKIE, pendingNameOf } from './pending.js';

// Someone who signs out here but not at UAE PASS leaves its session alive, and it would sign the next person at this
// browser in as them. That sign-out is then "owed": the browser's next sign-in goes to UAE PASS's logout first.

const COOKIE = 'owed';
export const OWED_MS = 24 * 3_600_000;

export function oweSignOut({ runtime, res }: RequestState): void {
  runtime.cookies.set(res, COOKIE, '1', OWED_MS / 1000);
}

/** The login route clears the cookie. So a callback that has it began before the sign-out, or raced with it. */
export function requireNoOwedSignOut({ runtime, req }: RequestState): void {
  if (runtime.cookies.get(req, COOKIE) !== '1') return;
  throw new UaePassError('sign_in_required', 'This browser has signed out since the sign-in began.');
}

/** Whether a sign-in must first sign out at UAE PASS. If so, the reply forgets the debt, so it must lead there. */
export async function takeOwedSignOut(request: RequestState): Promise<boolean> {
  const { runtime, req, res } = request;
  // A sign-out's reply clears these cookies. If the browser still has one, that reply was lost, and its redirect too.
  const cookieOf = { 'built-in': SESSION_COOKIE, application: LOCATION_COOKIE };
  const held = runtime.sessions
    .namedBy(req)
    .map((one) => ({ cookie: cookieOf[one.location], step: stepNameOf(one) }));
  const pendingName = pendingNameOf(request);
  if (pendingName) held.push({ cookie: PENDING_COOKIE, step: pendingName });
  const signedOut = await Promise.all(held.map(({ step }) => runtime.sessions.steps.isCancelled(step)));

  const stale = held.filter((_one, index) => signedOut[index]);
  for (const { cookie } of stale) runtime.cookies.clear(res, cookie);
  settleOwedSignOut(request);
  return stale.length > 0 || runtime.cookies.get(req, COOKIE) === '1';
}

/** For a reply that takes the browser to UAE PASS's logout. */
export function settleOwedSignOut({ runtime, req, res }: RequestState): void {
  if (runtime.cookies.get(req, COOKIE)) runtime.cookies.clear(res, COOKIE);
}
