import { ATTEMPT_MS, newAttempt } from '../http/attempts.js';
import { redirect } from '../http/reply.js';
import { queryOf, single } from '../http/request-kind.js';
import { languageOf } from '../request/language.js';
import { loginPath, checkedReturnTo } from '../request/urls.js';
import type { RequestState } from '../request/request-state.js';
import { takeOwedSignOut } from '../flow/owed-sign-out.js';
import { warnOnce } from '../request/events.js';
import { requireWorkingCookies } from '../flow/cookie-checks.js';

/** The stored `kind` of an attempt that only keeps a `returnTo`, while an owed sign-out is made. */
const SAVED_RETURN_TO = 'place';

/** GET /auth/login */
export async function login(request: RequestState): Promise<void> {
  const { runtime, req, res } = request;
  const query = queryOf(req);
  const returnTo = checkedReturnTo(request, single(query, 'returnTo'));
  request.retry = loginPath(runtime, returnTo);
  runtime.rateLimit.admit(req, res);
  requireWorkingCookies(request);
  warnOfSetUp(request);

  // A cookie set on another host name would not reach the callback. Move once only: a proxy may rewrite Host.
  if (
    (req.hostname as string | undefined)?.toLowerCase() !== runtime.redirectUri.hostname &&
    !query.has('moved')
  ) {
    const lang = query.has('lang') ? `&lang=${languageOf(request)}` : '';
    redirect(res, `${runtime.origin}${loginPath(runtime, returnTo ?? runtime.afterSignIn)}${lang}&moved=1`);
    return;
  }

  if (await takeOwedSignOut(request)) {
    // UAE PASS sends the browser on to afterSignOut, so `returnTo` waits for the next press of the button.
    if (returnTo)
      runtime.attempts.add(req, res, { kind: SAVED_RETURN_TO, ...newAttempt(ATTEMPT_MS), returnTo });
    return redirect(res, runtime.logoutUrl);
  }

  const checks = runtime.attempts.add(req, res, {
    kind: 'sign-in',
    ...newAttempt(ATTEMPT_MS),
    returnTo: returnTo ?? savedReturnTo(request),
  });
  const { url } = await runtime.client.authorize({ language: languageOf(request), ...checks });
  redirect(res, url);
}

function savedReturnTo({ runtime, req }: RequestState): string | undefined {
  const newest = req.headers.cookie ? runtime.attempts.newest(req) : undefined;
  return newest?.kind === SAVED_RETURN_TO ? newest.returnTo : undefined;
}

/** These set-ups sign people in, but fail them later. Only a request shows them. */
function warnOfSetUp({ runtime, req, sessionHandle }: RequestState): void {
  if ('csrfToken' in req) {
    const message =
      'A CSRF middleware such as csurf runs before uaePass(), so it will refuse our sign-out form with 403. Change the order: mount uaePass() first. Its routes check where each post came from.';
    warnOnce(runtime, 'UAEPASS_CSRF_FIRST', message);
  }
  if (sessionHandle.location !== 'application' || runtime.hasSharedStore) return;
  if (req.sessionStore.constructor.name !== 'MemoryStore') {
    const message =
      'Your session store outlives this process, but express-uaepass has no shared store. So endSessions() and "sign out everywhere" hold only in this process, until it restarts. Set postgres or redisUrl.';
    warnOnce(runtime, 'UAEPASS_ENDINGS_NOT_SHARED', message);
  }
}
