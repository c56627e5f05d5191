import { ATTEMPT_MS, lasting } from '../http/attempts.js';
import { redirect } from '../http/reply.js';
import { queryOf, single } from '../http/request-kind.js';
import { safeReturnTo } from '../http/return-to.js';
import { languageOf } from '../request/language.js';
import { loginPath, type Visit } from '../request/visit.js';
import { requireWorkingCookies } from '../trip/working-cookies.js';
import type { SignInAttempt } from './finish.js';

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
  const attempt: SignInAttempt = { kind: 'sign-in', ...checks, ...lasting(ATTEMPT_MS), returnTo };
  runtime.attempts.add(req, res, attempt);
  redirect(res, url);
}
