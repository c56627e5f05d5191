import { type Request, type Response, Router } from 'express';
import { approve, cancel, checkAuthorization, ERROR_PAGE, FACE_OUTCOMES, scanFace } from './authorization.js';
import { createPages } from './pages.js';
import { FAULTS, type Provider, TOKEN_SECONDS } from './provider.js';
import { formOf, queryOf } from '../requests.js';

/** What a person's browser meets: the two authorize hops, the page, the error page and logout. */
export function browserRoutes(provider: Provider): Router {
  const pages = createPages(provider);

  function show(req: Request, res: Response): void {
    const authorization = checkAuthorization(provider, queryOf(req));
    if (typeof authorization === 'string') return res.redirect(authorization);
    const session = provider.sessions.find(sessionIdOf(req));
    // A face check is asked for each time.
    if (session && !authorization.client.face) res.redirect(approve(provider, authorization, session));
    else pages.choose(res, authorization);
  }

  function decide(req: Request, res: Response): void {
    const authorization = checkAuthorization(provider, queryOf(req));
    if (typeof authorization === 'string') return res.redirect(303, authorization);
    const form = formOf(req);
    const fault = FAULTS.find((name) => name === form.get('fault'));
    const outcome = FACE_OUTCOMES.find((name) => name === form.get('outcome'));
    const person = provider.people.get(form.get('person') ?? '');

    if (form.get('fault') && !fault) refuse(res, `The fault must be one of: ${FAULTS.join(', ')}.`);
    else if (authorization.client.face) {
      if (outcome) res.redirect(303, scanFace(provider, authorization, { outcome, fault }));
      else refuse(res, `The outcome must be one of: ${FACE_OUTCOMES.join(', ')}.`);
    } else if (outcome === 'cancel') res.redirect(303, cancel(authorization));
    else if (!person) refuse(res, `The person must be one of: ${[...provider.people.keys()].join(', ')}.`);
    else {
      const id = provider.sessions.issue({ person }, TOKEN_SECONDS);
      res.cookie(cookieName(req), id, { httpOnly: true, sameSite: 'lax' });
      res.redirect(303, approve(provider, authorization, { person, fault }));
    }
  }

  function logout(req: Request, res: Response): void {
    provider.sessions.take(sessionIdOf(req));
    res.clearCookie(cookieName(req));
    const target = queryOf(req).get('redirect_uri') ?? '';
    if (!provider.behaviour.logoutReturns)
      refuse(res, 'Signed out. Like UAE PASS in the report, it stops here.');
    else if (URL.canParse(target)) res.redirect(target);
    else refuse(res, 'Signed out. To go on from here, logout needs a redirect_uri.');
  }

  return (
    Router({ strict: true, caseSensitive: true })
      // Like the service, the first hop checks nothing.
      .get('/idshub/authorize', (req, res) => res.redirect(`/oauth2/authorize?${queryOf(req).toString()}`))
      .get('/oauth2/authorize', show)
      .post('/oauth2/authorize', decide)
      .get(ERROR_PAGE, (req, res) => pages.error(res, queryOf(req)))
      .get('/idshub/logout', logout)
  );
}

/** Browsers do not keep cookies apart by port, so the name does. */
function cookieName(req: Request): string {
  return `simulator-${req.socket.localPort ?? 0}`;
}

export function sessionIdOf(req: Request): string | undefined {
  return new RegExp(`(?:^|; )${cookieName(req)}=([\\w-]+)`).exec(req.get('cookie') ?? '')?.[1];
}

function refuse(res: Response, message: string): void {
  res.status(400).type('text').send(message);
}
