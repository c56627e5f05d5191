import { ATTEMPT_MS, lasting } from '../http/attempts.js';
import { redirect } from '../http/reply.js';
import { queryOf, single } from '../http/request-kind.js';
import { languageOf } from '../request/language.js';
import { loginPath, placeFor } from '../request/places.js';
import type { Visit } from '../request/visit.js';
import { leaveToSignOut, owesSignOut } from '../trip/leave.js';
import { requireWorkingCookies } from '../trip/working-cookies.js';

/** GET /auth/login */
export async function login(visit: Visit): Promise<void> {
  const { runtime, req, res } = visit;
  const query = queryOf(req);
  const returnTo = placeFor(visit, single(query, 'returnTo'));
  visit.retry = loginPath(runtime, returnTo);
  runtime.rateLimit.admit(req, res);
  requireWorkingCookies(visit);

  // A cookie set on another host name would not reach the callback. Move once only: a proxy may rewrite Host.
  if (
    (req.hostname as string | undefined)?.toLowerCase() !== runtime.redirectUri.hostname &&
    !query.has('moved')
  ) {
    const lang = query.has('lang') ? `&lang=${languageOf(visit)}` : '';
    redirect(res, `${runtime.origin}${loginPath(runtime, returnTo ?? runtime.afterSignIn)}${lang}&moved=1`);
    return;
  }

  if (owesSignOut(visit)) {
    // UAE PASS sends the browser on to afterSignOut, so the place waits for the next press of the button.
    if (returnTo) runtime.attempts.add(req, res, { kind: 'place', ...lasting(ATTEMPT_MS), place: returnTo });
    return leaveToSignOut(visit);
  }

  const checks = runtime.attempts.add(req, res, {
    kind: 'sign-in',
    ...lasting(ATTEMPT_MS),
    place: returnTo ?? waitingPlace(visit),
  });
  const { url } = await runtime.client.authorize({ language: languageOf(visit), ...checks });
  redirect(res, url);
}

function waitingPlace({ runtime, req }: Visit): string | undefined {
  const newest = req.headers.cookie ? runtime.attempts.newest(req) : undefined;
  return newest?.kind === 'place' ? newest.place : undefined;
}
