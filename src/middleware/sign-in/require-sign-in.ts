import { z } from 'zod';
import { UaePassError } from '../../protocol/error.js';
import { checked } from '../../protocol/options.js';
import { type Guard, guard } from '../http/guard.js';
import { noStore, redirect } from '../http/reply.js';
import { localPath } from '../http/return-to.js';
import { pathOf, wantsPage } from '../http/request-kind.js';
import { refuse } from '../pages/refuse.js';
import { checkedReturnTo, signInPath } from '../request/urls.js';
import { type RequestState, RequestStateHolder } from '../request/request-state.js';
import { type EntryRules, entryRulesShape, refusalFor } from '../../protocol/entry-rules.js';
import { requireNoLoop } from '../flow/loop-breaker.js';
import { requireUsableSession } from '../flow/cookie-checks.js';

export interface RequireSignInOptions extends EntryRules {
  /** Answers every refusal with JSON, even to a browser that opens the URL. Default false. */
  api?: boolean;
}

const schema = z.strictObject({ ...entryRulesShape, api: z.boolean('must be true or false').optional() });

/**
 * Guards a route. Signed out, a page is redirected to sign-in and an API caller gets 401. A person who does
 * not meet the rules gets 403 and stays signed in.
 *
 * @example
 * app.get('/private', requireSignIn({ minLevel: 'SOP2' }), (req, res) => res.json(req.uaePass.user));
 */
export function requireSignIn(options: RequireSignInOptions = {}): Guard {
  const { api, ...rules } = checked(schema, options);
  return guard((req, res, next) => {
    const request = RequestStateHolder.of(req, next);
    noStore(res);
    if (!request.signIn) return askToSignIn(request, !api && wantsPage(req));
    const refusal = refusalFor(request.signIn, rules);
    if (refusal) return refuse(request, refusal, { page: !api && wantsPage(req) });
    next();
    return undefined;
  });
}

async function askToSignIn(request: RequestState, page: boolean): Promise<void> {
  const { req, res } = request;
  // A form's target cannot be returned to, so a POST gets a page with a link instead of a redirect.
  const navigation = page && req.method === 'GET';
  const boosted = req.method === 'GET' && req.headers['hx-boosted'] === 'true';
  request.retry = signInPath(
    request,
    navigation || boosted ? checkedReturnTo(request, req.originalUrl) : undefined,
  );
  // htmx shows nothing for a 401, so a link that it has taken over would seem dead.
  if (boosted) res.setHeader('HX-Redirect', request.retry);
  try {
    requireUsableSession(request);
    requireOpenAccountPage(request);
    if (!navigation) throw new UaePassError('sign_in_required', 'Nobody is signed in.');
    requireNoLoop(request);
    redirect(res, request.retry);
  } catch (error) {
    await refuse(request, error, { page });
  }
}

/** A pending person is not signed in, so this guard would send them round through UAE PASS for ever. */
function requireOpenAccountPage({ runtime: { settings, basePath }, req, pending }: RequestState): void {
  const plain = (path: unknown): string | undefined =>
    localPath(path, basePath)
      ?.replace(/\/?(\?.*)?$/, '')
      .toLowerCase();
  if (!pending || !settings.accounts?.page || plain(pathOf(req)) !== plain(settings.accounts.page)) return;
  throw new UaePassError(
    'invalid_settings',
    'accounts.page is behind requireSignIn(), but it is for people who are not signed in yet. Mount that page, and the route that it posts to, before the guard.',
  );
}
