import { UaePassError } from '../../protocol/error.js';
import type { Visit } from '../request/visit.js';

// If the session is lost between the callback and the page, UAE PASS's own session sends the browser straight
// round again. A short-lived cookie counts the sign-ins that have not yet been seen to work.
const LANDING_COOKIE = 'landing';
const SECONDS = 30;
const MAX_LANDINGS = 2;

const landingsOf = ({ runtime, req }: Visit): number => Number(runtime.cookies.get(req, LANDING_COOKIE)) || 0;

export function countLanding(visit: Visit): void {
  visit.runtime.cookies.set(visit.res, LANDING_COOKIE, String(landingsOf(visit) + 1), SECONDS);
}

export function forgetLandings(visit: Visit): void {
  if (landingsOf(visit)) visit.runtime.cookies.clear(visit.res, LANDING_COOKIE);
}

export function requireNoLoop(visit: Visit): void {
  if (landingsOf(visit) < MAX_LANDINGS) return;
  forgetLandings(visit);
  throw new UaePassError('session_not_kept', 'The person has just signed in twice, yet has no session.');
}
