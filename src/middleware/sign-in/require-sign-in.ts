import { z } from 'zod';
import { UaePassError } from '../../protocol/error.js';
import { checked } from '../../protocol/options.js';
import { type Guard, guard } from '../http/guard.js';
import { noStore, redirect } from '../http/reply.js';
import { wantsPage } from '../http/request-kind.js';
import { refuse } from '../refusals/refuse.js';
import { placeFor, signInPath } from '../request/places.js';
import { type Visit, VisitHolder } from '../request/visit.js';
import { type EntryRules, entryRulesShape, refusalFor } from '../setup/entry-rules.js';
import { requireNoLoop } from '../trip/loop-breaker.js';
import { requireUsableSession } from '../trip/working-cookies.js';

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
    const visit = VisitHolder.visitOf(req, next);
    noStore(res);
    if (!visit.signIn) return askToSignIn(visit, !api && wantsPage(req));
    const refusal = refusalFor(visit.signIn, rules);
    if (refusal) return refuse(visit, refusal, { page: !api && wantsPage(req) });
    next();
    return undefined;
  });
}

async function askToSignIn(visit: Visit, page: boolean): Promise<void> {
  const { req, res } = visit;
  // A form's target cannot be returned to, so a POST gets a page with a link instead of a redirect.
  const navigation = page && req.method === 'GET';
  const boosted = req.method === 'GET' && req.headers['hx-boosted'] === 'true';
  visit.retry = signInPath(visit, navigation || boosted ? placeFor(visit, req.originalUrl) : undefined);
  // htmx shows nothing for a 401, so a link that it has taken over would seem dead.
  if (boosted) res.setHeader('HX-Redirect', visit.retry);
  try {
    requireUsableSession(visit);
    if (!navigation) throw new UaePassError('sign_in_required', 'Nobody is signed in.');
    requireNoLoop(visit);
    redirect(res, visit.retry);
  } catch (error) {
    await refuse(visit, error, { page });
  }
}
