import type { RequestHandler } from 'express';
import { Context } from './context.js';
import { type Controls, createControls } from './controls.js';
import { faceFlow } from './face/finish.js';
import { guard } from './http/guard.js';
import { wantsPage } from './http/request-kind.js';
import { routeNamer } from './http/route-name.js';
import { refuse, showProblemAgain } from './pages/refuse.js';
import { rememberLanguage } from './request/language.js';
import { loadSignIn } from './request/load-sign-in.js';
import { checkedReturnTo } from './request/urls.js';
import { RequestState, RequestStateHolder } from './request/request-state.js';
import type { UaePassOptions } from './setup/options.js';
import { createRuntime } from './setup/runtime.js';
import { readSettings } from './setup/settings.js';
import { sendButtonStyle } from './sign-in/button.js';
import { signInFlow } from './sign-in/finish.js';
import { login } from './sign-in/login.js';
import { signOutEverywhereFlow, logoutEverywhere } from './sign-out/everywhere.js';
import { logout } from './sign-out/logout.js';
import { callback } from './flow/callback.js';
import { forgetLandings } from './flow/loop-breaker.js';
import { loadPending, mayBePending } from './flow/pending.js';
import { type Route, serveRoute } from './flow/serve-route.js';
import type { Flows } from './flow/flow.js';

/** The middleware, with what acts on it from outside a request. */
export interface UaePass extends RequestHandler, Controls {}

const accounts = (): Promise<typeof import('./accounts/index.js')> => import('./accounts/index.js');

const FLOWS: Flows = {
  'sign-in': signInFlow(async (request, authentication) =>
    (await accounts()).matchOrAskForAccount(request, authentication),
  ),
  'end-all': signOutEverywhereFlow,
  face: faceFlow,
};

const ROUTES: Record<string, Route> = {
  login: ['GET', login],
  callback: ['GET', (request) => callback(request, FLOWS)],
  logout: ['POST', logout],
  'logout-everywhere': ['POST', logoutEverywhere],
  problem: ['GET', showProblemAgain],
};

/** Ours only with the `accounts` option. */
const ACCOUNT_ROUTES: Record<string, Route> = {
  account: ['GET', async (request) => (await accounts()).showAccountPage(request)],
  'account/choose': ['POST', async (request) => (await accounts()).chooseAccount(request)],
  'account/link': ['POST', async (request) => (await accounts()).linkByCredentials(request)],
  'account/create': ['POST', async (request) => (await accounts()).createAccount(request)],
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
  const routeNameOf = routeNamer(basePath, runtime.redirectRules);

  const middleware = guard(async (req, res, next) => {
    // Mounted on a socket server, there is no response to give. Under createServer(), socket.io's polls have
    // Express's methods, but its router has not seen them.
    if (typeof res.status !== 'function' || !req.originalUrl) {
      Object.assign(req, { uaePass: { ...(await controls.signInOf(req)) } });
      return next();
    }
    // Mounted twice.
    if (req.uaePass instanceof Context && RequestStateHolder.of(req).runtime === runtime) return next();

    const name = routeNameOf(req.originalUrl);
    if (name === 'button.css') {
      sendButtonStyle(res);
      return;
    }
    const request = new RequestState(runtime, req, res, next);
    req.uaePass = new Context(request);
    rememberLanguage(request);
    const route = name && routes.get(name);
    if (route) return serveRoute(request, name, route);

    try {
      await loadSignIn(request, { onOurRoute: false });
      if (mayBePending(request)) await loadPending(request);
    } catch (error) {
      request.retry = (req.method === 'GET' && checkedReturnTo(request, req.originalUrl)) || `${basePath}/`;
      return refuse(request, error, { page: wantsPage(req) });
    }
    if (request.signIn) forgetLandings(request);
    next();
  });

  return Object.assign(middleware, controls);
}
