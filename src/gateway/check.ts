import type { Request, RequestHandler, Response } from 'express';
import { isNavigation, wantsPage } from '../server/page-request.js';
import { signedIn, type UaePass, UaePassError } from '../index.js';
import { identityHeaders, NOBODY } from './identity.js';
import { signInByCookie, withoutSession } from './optional-sign-in.js';
import { hasDotSegment, looseSegments, pathOf } from './path-spelling.js';
import { entryRulesOf, RULE_NAMES } from './rules.js';

/** `/check` or `/forward` under the auth path, with any rules after it. */
export function checkRoute(authPath: string): RegExp {
  return new RegExp(`^${authPath.replaceAll('.', '\\.')}/(check|forward)(/[^?]*)?(?:$|\\?)`);
}

/**
 * Answers nginx's or Caddy's question about one request, on `check` and `forward` with any method. It does not use
 * `requireSignIn()`, whose loop breaker needs a Set-Cookie that the proxies drop. Nothing here can loop: the way
 * on from the sign-in page is a button.
 *
 * A caller may have forged the X-Forwarded headers, so they can keep a request out but never let one in.
 */
export function checks(
  auth: UaePass,
  { authPath, emiratesId }: { authPath: string; emiratesId: boolean },
): RequestHandler {
  const route = checkRoute(authPath);
  const authWithoutSession = withoutSession(auth);

  async function identityFor(req: Request, names: string[]): Promise<Record<string, string>> {
    if (isOptional(names)) {
      const signIn = await signInByCookie(auth, req, { activity: true }).catch(() => undefined);
      return signIn ? identityHeaders(signIn.user, { emiratesId }) : NOBODY;
    }
    // A misspelt rule must let nobody in.
    if (!names.every((name) => RULE_NAMES.includes(name))) {
      const message = `The proxy asked for an unknown rule. The rules are: ${RULE_NAMES.join(', ')}; or optional alone.`;
      throw new UaePassError('invalid_settings', message);
    }
    return identityHeaders(signedIn(req, entryRulesOf(names)).user, { emiratesId });
  }

  async function turnAway(
    req: Request,
    res: Response,
    error: UaePassError,
    forNginx: boolean,
  ): Promise<void> {
    const get = (req.get('X-Forwarded-Method') ?? req.method).toUpperCase() === 'GET';
    const page = wantsPage(req) && (get || isNavigation(req));
    const returnTo = get ? req.get('X-Forwarded-Uri') : undefined;
    const signedOut = error.code === 'sign_in_required';
    if (signedOut && page && get) {
      // nginx would turn a redirect into 500, so it is told where to send the browser itself.
      const headers = { Location: auth.signInUrl(req, returnTo), 'Content-Length': 0 };
      res.writeHead(forNginx ? 401 : 302, headers).end();
    } else if (signedOut && forNginx) res.status(401).json({ error: error.code });
    // nginx drops the body, so no page is made for it.
    else await auth.refuse(req, res, error, { returnTo, page: page && !forNginx });
  }

  return (req, res, next) => {
    const [, routeName, rules = ''] = route.exec(req.url) ?? [];
    if (!routeName) return next();
    const names = rules.replace(/\/$/, '').split('/').slice(1);
    // Our own URL too: a proxy takes a caller's /auth/forward/../x for /auth/x, and passes it on as it was sent.
    const dotSegment = [req.get('X-Forwarded-Uri') ?? '', req.url].some((target) =>
      hasDotSegment(looseSegments(pathOf(target))),
    );

    async function answer(): Promise<void> {
      res.setHeader('Cache-Control', 'no-store');
      try {
        // 403, because nginx would turn 400 into 500.
        if (dotSegment)
          throw Object.assign(new UaePassError('bad_path', 'The path has a dot segment.'), { status: 403 });
        // With a body, or a chunked reply, nginx would not reuse the connection.
        res.writeHead(200, { ...(await identityFor(req, names)), 'Content-Length': '0' }).end();
      } catch (error) {
        if (!(error instanceof UaePassError)) throw error;
        await turnAway(req, res, error, routeName === 'check');
      }
    }
    const middleware = dotSegment || isOptional(names) ? authWithoutSession : auth;
    void middleware(req, res, (error?: unknown) => (error ? next(error) : void answer().catch(next)));
  };
}

const isOptional = (names: string[]): boolean => names.length === 1 && names[0] === 'optional';
