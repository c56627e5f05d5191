import type { NextFunction, Request, RequestHandler, Response } from 'express';
import { signedIn, type UaePass, UaePassError } from '../index.js';
import { identityHeaders } from './identity.js';
import { originalRequest } from './original-request.js';
import { rulesIn } from './rules.js';

/**
 * Answers the proxy's question about one request, on `check` and `forward` with any method. It does not use
 * `requireSignIn()`, whose loop breaker needs a Set-Cookie that the proxies drop. Nothing here can loop: the way
 * on from the sign-in page is a button.
 */
export function checks(
  auth: UaePass,
  { authPath, emiratesId }: { authPath: string; emiratesId: boolean },
): RequestHandler {
  const route = new RegExp(`^${authPath.replaceAll('.', '\\.')}/(check|forward)(/[^?]*)?(?:$|\\?)`);

  function turnAway(
    req: Request,
    res: Response,
    next: NextFunction,
    error: UaePassError,
    forNginx: boolean,
  ): void {
    const { wantsPage, redirectable, returnTo } = originalRequest(req);
    const signedOut = error.code === 'sign_in_required';
    if (signedOut && redirectable) {
      // nginx would turn a redirect into 500, so it is told where to send the browser itself.
      res
        .writeHead(forNginx ? 401 : 302, { Location: auth.signInUrl(req, returnTo), 'Content-Length': 0 })
        .end();
    } else if (signedOut && forNginx) res.status(401).json({ error: error.code });
    // nginx drops the body, so no page is made for it.
    else auth.refuse(req, res, error, { returnTo, page: wantsPage && !forNginx }).catch(next);
  }

  return (req, res, next) => {
    const [, name, rules = ''] = route.exec(req.url) ?? [];
    if (!name) return next();
    res.setHeader('Cache-Control', 'no-store');
    try {
      const headers = identityHeaders(signedIn(req, rulesIn(rules)).user, { emiratesId });
      // With a body, or a chunked reply, nginx would not reuse the connection.
      headers['Content-Length'] = '0';
      res.writeHead(200, headers).end();
    } catch (error) {
      if (error instanceof UaePassError) turnAway(req, res, next, error, name === 'check');
      else next(error);
    }
  };
}
