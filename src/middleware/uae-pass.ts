import type { RequestHandler } from 'express';
import { Context } from './context.js';
import { type Controls, createControls } from './controls.js';
import { faceTrip } from './face/finish.js';
import { guard } from './http/guard.js';
import { wantsPage } from './http/request-kind.js';
import { routeNamer } from './http/route-name.js';
import { refuse, showProblemAgain } from './refusals/refuse.js';
import { rememberLanguage } from './request/language.js';
import { loadSignIn } from './request/load-sign-in.js';
import { placeFor } from './request/places.js';
import { Visit, VisitHolder } from './request/visit.js';
import type { UaePassOptions } from './setup/options.js';
import { createRuntime } from './setup/runtime.js';
import { readSettings } from './setup/settings.js';
import { sendButtonStyle } from './sign-in/button.js';
import { signInTrip } from './sign-in/finish.js';
import { login } from './sign-in/login.js';
import { endAllTrip, logoutEverywhere } from './sign-out/everywhere.js';
import { logout } from './sign-out/logout.js';
import { callback } from './trip/callback.js';
import { forgetLandings } from './trip/loop-breaker.js';
import { loadPending, mayBePending } from './trip/pending.js';
import { type Route, serveRoute } from './trip/serve-route.js';
import type { Trips } from './trip/trip.js';

/** The middleware, with what acts on it from outside a request. */
export interface UaePass extends RequestHandler, Controls {}

const accounts = (): Promise<typeof import('./accounts/index.js')> => import('./accounts/index.js');

const TRIPS: Trips = {
  'sign-in': signInTrip(async (visit, arrival) => (await accounts()).seekAccount(visit, arrival)),
  'end-all': endAllTrip,
  face: faceTrip,
};

const ROUTES: Record<string, Route> = {
  login: ['GET', login],
  callback: ['GET', (visit) => callback(visit, TRIPS)],
  logout: ['POST', logout],
  'logout-everywhere': ['POST', logoutEverywhere],
  problem: ['GET', showProblemAgain],
};

/** Ours only with the `accounts` option. */
const ACCOUNT_ROUTES: Record<string, Route> = {
  account: ['GET', async (visit) => (await accounts()).showAccountPage(visit)],
  'account/choose': ['POST', async (visit) => (await accounts()).chooseAccount(visit)],
  'account/link': ['POST', async (visit) => (await accounts()).linkByCredentials(visit)],
  'account/create': ['POST', async (visit) => (await accounts()).createAccount(visit)],
};

/**
 * Adds the `/auth` routes, a session and `req.uaePass`. Throws `invalid_settings`, listing every problem.
 *
 * @example
 * app.use(uaePass({ baseUrl: 'http://localhost:3000', environment: 'staging' }));
 */
export function uaePass(options: UaePassOptions): UaePass {
  const runtime = createRuntime(readSettings(options));
  const { basePath } = runtime;
  const controls = createControls(runtime);
  const routes = new Map(Object.entries({ ...ROUTES, ...(runtime.settings.accounts && ACCOUNT_ROUTES) }));
  const routeNameOf = routeNamer(basePath, runtime.bounds);

  const middleware = guard(async (req, res, next) => {
    // Mounted on a socket server, there is no response to give. Under createServer(), socket.io's polls have
    // Express's methods, but its router has not seen them.
    if (typeof res.status !== 'function' || !req.originalUrl) {
      Object.assign(req, { uaePass: { ...(await controls.signInOf(req)) } });
      return next();
    }
    // Mounted twice.
    if (req.uaePass instanceof Context && VisitHolder.visitOf(req).runtime === runtime) return next();

    const name = routeNameOf(req.originalUrl);
    if (name === 'button.css') {
      sendButtonStyle(res);
      return;
    }
    const visit = new Visit(runtime, req, res, next);
    req.uaePass = new Context(visit);
    rememberLanguage(visit);
    const route = name && routes.get(name);
    if (route) return serveRoute(visit, name, route);

    try {
      await loadSignIn(visit, { onOurRoute: false });
      if (mayBePending(visit)) await loadPending(visit);
    } catch (error) {
      visit.retry = (req.method === 'GET' && placeFor(visit, req.originalUrl)) || `${basePath}/`;
      return refuse(visit, error, { page: wantsPage(req) });
    }
    if (visit.signIn) forgetLandings(visit);
    next();
  });

  return Object.assign(middleware, controls);
}
