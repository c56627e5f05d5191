import { UaePassError } from '../protocol/error.js';
import { requireUsableSession } from '../session/host-session.js';
import { ATTEMPT_MS, lasting } from './attempts.js';
import { languageOf } from './language.js';
import { queryOf, single } from './request-kind.js';
import { safeReturnTo } from './return-to.js';
import { loginPath, redirect, type Visit } from './visit.js';

/** GET /auth/login */
export async function login(visit: Visit): Promise<void> {
  const { runtime, req, res } = visit;
  const query = queryOf(req);
  const returnTo = safeReturnTo(single(query, 'returnTo'), runtime.basePath) ?? runtime.afterSignIn;
  visit.retry = loginPath(runtime, returnTo);
  requireWorkingCookies(visit);

  // A cookie set on another host name would not reach the callback. Move once only: a proxy may rewrite Host.
  if (
    (req.hostname as string | undefined)?.toLowerCase() !== runtime.redirectUri.hostname &&
    !query.has('moved')
  ) {
    const lang = query.has('lang') ? `&lang=${languageOf(visit)}` : '';
    redirect(res, `${runtime.origin}${visit.retry}${lang}&moved=1`);
    return;
  }

  const { url, ...checks } = await runtime.client.authorize({ language: languageOf(visit) });
  runtime.attempts.add(req, res, { kind: 'sign-in', ...checks, ...lasting(ATTEMPT_MS), returnTo });
  redirect(res, url);
}

/** Says so now if the session cookie would be lost, instead of after a trip to the phone app. */
export function requireWorkingCookies({ runtime, req }: Visit): void {
  if (runtime.redirectUri.protocol === 'https:' && !req.secure) {
    throw new UaePassError('insecure_request', 'The request reached the app as plain HTTP.');
  }
  requireUsableSession(req, runtime.redirectUri);
}
