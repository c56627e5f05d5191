import { ServerResponse } from 'node:http';
import type { RequestHandler } from 'express';
import { UaePassError } from '../protocol/error.js';
import { warnIfNotShared } from '../session/store-options.js';
import { Context } from './context.js';
import { type Controls, createControls } from './controls.js';
import { faceFlow } from './face/finish.js';
import { callback, type Flows } from './flow/callback.js';
import { forgetLandings } from './flow/loop-breaker.js';
import { loadPending } from './flow/pending.js';
import { type Route, serveRoute } from './flow/serve-route.js';
import { guard } from './http/guard.js';
import { wantsPage } from './http/request-kind.js';
import { isRouteName, type RouteName, routeNamer } from './http/route-name.js';
import { refuse, showProblemAgain } from './pages/refuse.js';
import { rememberLanguage } from './request/language.js';
import { loadSignIn } from './request/load-sign-in.js';
import { NEEDS_EXPRESS, RequestState, RequestStateHolder } from './request/request-state.js';
import { checkedReturnTo } from './request/urls.js';
import type { UaePassOptions } from './setup/options.js';
import { createRuntime } from './setup/runtime.js';
import { readSettings } from './setup/settings.js';
import { sendButtonStyle } from './sign-in/button.js';
import { signInFlow } from './sign-in/finish.js';
import { login } from './sign-in/login.js';
import { forgetSecondClick, logoutEverywhere, signOutEverywhereFlow } from './sign-out/everywhere.js';
import { logout } from './sign-out/logout.js';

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

/** Those under `account` are ours only with the `accounts` option. */
const ROUTES: Record<Exclude<RouteName, 'button.css'>, Route> = {
  login: { GET: login },
  callback: { GET: (request) => callback(request, FLOWS) },
  logout: { POST: logout, signsOut: true },
  'logout-everywhere': { POST: logoutEverywhere, signsOut: true },
  problem: { GET: showProblemAgain },
  account: { GET: async (request) => (await accounts()).showAccountPage(request) },
  'account/choose': {
    GET: async (request) => (await accounts()).goToForm(request, 'choose'),
    POST: async (request) => (await accounts()).chooseAccount(request),
  },
  'account/link': {
    GET: async (request) => (await accounts()).goToForm(request, 'link'),
    POST: async (request) => (await accounts()).linkByCredentials(request),
  },
  'account/create': {
    GET: async (request) => (await accounts()).goToForm(request, 'create'),
    POST: async (request) => (await accounts()).createAccount(request),
  },
};

/**
 * Adds the `/auth` routes, a session and `req.uaePass`. Throws `invalid_settings`, listing every problem.
 *
 * @example
 * app.use(uaePass({ baseUrl: 'http://localhost:3000', environment: 'staging' }));
 */
export function uaePass(options: UaePassOptions): UaePass {
  const runtime = createRuntime(readSettings(options));
  const { basePath, settings } = runtime;
  warnIfNotShared(settings);
  const controls = createControls(runtime);
  const nameIn = routeNamer(basePath, runtime.redirectRules);
  const routeNameOf = (url: string): RouteName | undefined => {
    const name = nameIn(url);
    return isRouteName(name) && (settings.accounts ?? !name.startsWith('account')) ? name : undefined;
  };

  const middleware = guard(async (req, res, next) => {
    // Express has not seen this request. On a socket server that is right, and there is no response to give.
    if (typeof res.status !== 'function' || !req.originalUrl) {
      if (res instanceof ServerResponse && routeNameOf(req.url))
        throw new UaePassError('invalid_settings', NEEDS_EXPRESS);
      Object.assign(req, { uaePass: { ...(await controls.signInOf(req)) } });
      return next();
    }
    // Mounted twice.
    if (req.uaePass instanceof Context && RequestStateHolder.of(req).runtime === runtime) return next();

    const name = routeNameOf(req.originalUrl);
    if (name) res.status(200); // Koa begins every response as a 404.
    if (name === 'button.css') return sendButtonStyle(res);
    const request = new RequestState(runtime, req, res, next);
    req.uaePass = new Context(request);
    rememberLanguage(request);
    if (name) return serveRoute(request, name, ROUTES[name]);

    try {
      await loadSignIn(request, { onOurRoute: false });
      if (settings.accounts) await loadPending(request);
    } catch (error) {
      request.retry = (req.method === 'GET' && checkedReturnTo(request, req.originalUrl)) || `${basePath}/`;
      return refuse(request, error, { page: wantsPage(req) });
    }
    if (request.signIn) forgetLandings(request);
    else forgetSecondClick(request);
    next();
  });

  return Object.assign(middleware, controls);
}
