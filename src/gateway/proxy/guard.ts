import type { Request, RequestHandler, Response } from 'express';
import { basePathOf } from '../../server/base-path.js';
import { wantsPage } from '../../server/page-request.js';
import { signedIn, type SignInFacts, type UaePass, UaePassError } from '../../index.js';
import { signInByCookie, withoutSession } from '../optional-sign-in.js';
import { hasDotSegment, looseSegments, pathOf } from '../path-spelling.js';
import { entryRulesOf } from '../rules.js';
import type { GatewayConfig } from '../set-up.js';
import { type PathRule, type Requirement, requirements } from './path-rules.js';
import { isWebSocket } from './upgrades.js';

export type Person = Pick<SignInFacts, 'user' | 'session'>;

interface GuardOptions {
  config: GatewayConfig;
  rules: readonly PathRule[];
  /** Passes on a request that may enter. It rejects with a `UaePassError` if the app gives no reply. */
  pass: (req: Request, res: Response, person: Person | undefined) => Promise<void>;
}

/** Decides who gets in. It answers every request that reaches it, by `pass` or by a refusal. */
export function guard(auth: UaePass, { config, rules, pass }: GuardOptions): RequestHandler {
  const { baseUrl, trustedOrigins = [] } = config.auth;
  const { origin } = new URL(baseUrl);
  const origins = [origin, ...trustedOrigins.map((trusted) => new URL(trusted).origin)];
  const requirementOf = requirements(rules, basePathOf(baseUrl));
  const authWithoutSession = withoutSession(auth);

  /** `undefined` for a path that has no one meaning, and for a target such as `*` or a whole URL. */
  function requirementFor({ originalUrl }: Request): Requirement | undefined {
    const path = pathOf(originalUrl);
    const segments = looseSegments(path);
    return path.startsWith('/') && !hasDotSegment(segments) ? requirementOf(path, segments) : undefined;
  }

  /** Gives the person, or nobody on a public path. Otherwise it throws. */
  async function admit(req: Request, requirement: Requirement | undefined): Promise<Person | undefined> {
    if (!requirement)
      throw new UaePassError('bad_path', 'The path has a dot segment, or does not begin with /.');
    // Browsers let any page open a WebSocket to any site. One with no Origin is no browser's.
    if (isWebSocket(req) && !origins.includes(req.headers.origin ?? origin)) {
      throw new UaePassError('cross_site_request', "The WebSocket was opened by another site's page.");
    }
    if (requirement === 'public') {
      return signInByCookie(auth, req, { activity: !isWebSocket(req) }).catch(() => undefined);
    }
    const { user, session } = signedIn(req, entryRulesOf(requirement));
    if (!session) throw new UaePassError('sign_in_required', 'The person has no session.');
    return { user, session };
  }

  async function turnAway(req: Request, res: Response, error: UaePassError): Promise<void> {
    const get = req.method === 'GET' || req.method === 'HEAD';
    // The browser shows no reply until it has sent its whole body.
    req.resume();
    if (error.code !== 'sign_in_required' || !wantsPage(req) || isWebSocket(req)) {
      await auth.refuse(req, res, error, { returnTo: get ? req.originalUrl : undefined });
    } else if (get) {
      const headers = { Location: auth.signInUrl(req, req.originalUrl), 'Cache-Control': 'no-store' };
      res.writeHead(302, { ...headers, 'Content-Length': 0 }).end();
    } else {
      const form = URL.parse(req.headers.referer ?? '');
      const returnTo = form?.origin === origin ? form.pathname + form.search : undefined;
      await auth.refuse(req, res, new UaePassError('form_not_saved', 'Nobody is signed in.'), { returnTo });
    }
  }

  async function answer(req: Request, res: Response, requirement: Requirement | undefined): Promise<void> {
    try {
      const person = await admit(req, requirement);
      // The caller may have left while the store was asked.
      if (!req.socket.destroyed) await pass(req, res, person);
    } catch (error) {
      if (req.socket.destroyed) return;
      if (!(error instanceof UaePassError)) throw error;
      await turnAway(req, res, error);
    }
  }

  return (req, res, next) => {
    const requirement = requirementFor(req);
    const middleware = Array.isArray(requirement) ? auth : authWithoutSession;
    void middleware(req, res, (error?: unknown) =>
      error ? next(error) : void answer(req, res, requirement).catch(next),
    );
  };
}
