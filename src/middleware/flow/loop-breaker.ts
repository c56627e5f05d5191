import { UaePassError } from '../../protocol/error.js';
import type { RequestState } from '../request/request-state.js';

// If the session is lost between the callback and the page, UAE PASS's own session sends the browser straight
// round again. A short-lived cookie counts the sign-ins that have not yet been seen to work.
const LANDING_COOKIE = 'landing';
const SECONDS = 30;
const MAX_LANDINGS = 2;

const landingsOf = ({ runtime, req }: RequestState): number =>
  Number(runtime.cookies.get(req, LANDING_COOKIE)) || 0;

export function countLanding(request: RequestState): void {
  request.runtime.cookies.set(request.res, LANDING_COOKIE, String(landingsOf(request) + 1), SECONDS);
}

export function forgetLandings(request: RequestState): void {
  if (landingsOf(request)) request.runtime.cookies.clear(request.res, LANDING_COOKIE);
}

export function requireNoLoop(request: RequestState): void {
  if (landingsOf(request) < MAX_LANDINGS) return;
  forgetLandings(request);
  throw new UaePassError('session_not_kept', 'The person has just signed in twice, yet has no session.');
}
