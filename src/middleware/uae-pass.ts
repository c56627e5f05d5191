import type { Request, RequestHandler, Response } from 'express';
import { UaePassError } from '../protocol/error.js';
import { Context, describeSession, type SessionInfo } from './context.js';
import { faceTrip } from './face/finish.js';
import { guard } from './http/guard.js';
import { answerCors, requireOwnPost } from './http/origins.js';
import { noStore } from './http/reply.js';
import { isBackground, wantsPage } from './http/request-kind.js';
import { localPath, safeReturnTo } from './http/return-to.js';
import { routeNamer } from './http/route-name.js';
import { refuse, showProblemAgain } from './refusals/refuse.js';
import { emitError, emitOutsideRequest } from './request/events.js';
import { rememberLanguage } from './request/language.js';
import { placeFor, signInPath } from './request/places.js';
import { Visit, VisitHolder } from './request/visit.js';
import { refusalFor } from './setup/entry-rules.js';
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
import type { Trips } from './trip/trip.js';

export interface RefuseOptions {
  /** Where signing in from the refusal page leads. */
  returnTo?: string;
  /** A page rather than JSON. By default, if a browser is loading one. */
  page?: boolean;
}

/** The middleware, with what acts on it from outside a request. */
export interface UaePass extends RequestHandler {
  /** Ends every session of a person, as when their account is disabled. Rejects if the store is down. */
  endSessions(uuid: string): Promise<void>;
  /** A person's sessions, oldest first. Empty if the host has its own express-session. */
  listSessions(uuid: string): Promise<SessionInfo[]>;
  /** Whether the store can be reached. */
  isReady(): Promise<boolean>;
  /** For your CSP's `form-action`. With these, sign-out redirects to UAE PASS with no page in between. */
  readonly formAction: readonly string[];
  /** Where our routes and the callback are, with the base path. */
  readonly paths: { readonly auth: string; readonly callback: string };
  /** Where to send a signed-out person: `signInPage` or else the login route, with `returnTo` if that is safe. */
  signInUrl(req: Request, returnTo?: string): string;
  /** Logs and answers a refusal as the guards do, such as one that `signedIn()` threw. */
  refuse(req: Request, res: Response, error: UaePassError, options?: RefuseOptions): Promise<void>;
  close(): void;
}

type Route = readonly [method: 'GET' | 'POST', handler: (visit: Visit) => Promise<void>];

const TRIPS: Trips = { 'sign-in': signInTrip, 'end-all': endAllTrip, face: faceTrip };

const ROUTES: Partial<Record<string, Route>> = {
  login: ['GET', login],
  callback: ['GET', (visit) => callback(visit, TRIPS)],
  logout: ['POST', logout],
  'logout-everywhere': ['POST', logoutEverywhere],
  problem: ['GET', showProblemAgain],
};

/**
 * Adds the `/auth` routes, a session and `req.uaePass`. Throws `invalid_settings`, listing every problem.
 *
 * @example
 * app.use(uaePass({ baseUrl: 'http://localhost:3000', environment: 'staging' }));
 */
export function uaePass(options: UaePassOptions): UaePass {
  const runtime = createRuntime(readSettings(options));
  const { basePath, sessions } = runtime;
  const routeNameOf = routeNamer(basePath, runtime.bounds);

  const middleware = guard(async (req, res, next) => {
    const name = routeNameOf(req.originalUrl);
    if (name === 'button.css') {
      sendButtonStyle(res);
      return;
    }
    const visit = new Visit(runtime, req, res, next);
    req.uaePass = new Context(visit);
    rememberLanguage(visit);
    const route = name && Object.hasOwn(ROUTES, name) && ROUTES[name];
    if (route) return serveRoute(visit, name, route);

    try {
      await loadSignIn(visit);
    } catch (error) {
      visit.retry =
        (req.method === 'GET' && safeReturnTo(req.originalUrl, basePath, runtime.bounds)) || `${basePath}/`;
      return refuse(visit, error, { page: wantsPage(req) });
    }
    if (visit.signIn) forgetLandings(visit);
    next();
  });

  return Object.assign(middleware, {
    async endSessions(uuid: string) {
      if (typeof uuid !== 'string' || !uuid) throw new TypeError("endSessions() needs the person's uuid.");
      await sessions.endAllFor(uuid);
      emitOutsideRequest(runtime, { type: 'sessions_ended', uuid });
    },
    listSessions: async (uuid: string) =>
      (await sessions.records.listFor(uuid)).map((signIn) => describeSession(signIn, runtime)),
    isReady: () =>
      sessions.records.ping().then(
        () => true,
        () => false,
      ),
    formAction: runtime.formAction,
    paths: runtime.paths,
    signInUrl(req: Request, returnTo?: string) {
      const visit = VisitHolder.visitOf(req);
      return signInPath(visit, placeFor(visit, returnTo));
    },
    refuse(
      req: Request,
      _res: Response,
      error: UaePassError,
      { returnTo, page = wantsPage(req) }: RefuseOptions = {},
    ) {
      const visit = VisitHolder.visitOf(req, req.next);
      visit.retry = signInPath(visit, placeFor(visit, returnTo));
      return refuse(visit, error, { page });
    },
    close: () => sessions.records.close(),
  });
}

async function serveRoute(visit: Visit, name: string, [method, handler]: Route): Promise<void> {
  const { runtime, req, res } = visit;
  noStore(res);
  if (answerCors(req, res, runtime)) return;
  if (name.startsWith('logout')) visit.retry = `${runtime.paths.auth}/${name}`;
  try {
    if (req.method !== method) {
      res.setHeader('Allow', method);
      throw new UaePassError('method_not_allowed', `This route takes ${method} only.`);
    }
    if (method === 'POST') requireOwnPost(req, runtime);
    else if (isBackground(req)) {
      // htmx has taken over a link of the host's own: have it load the page in full.
      if (req.headers['hx-request']) res.set('HX-Redirect', localPath(req.originalUrl, runtime.basePath));
      throw new UaePassError('navigation_required', 'This is no page navigation.');
    }
    await loadSignIn(visit);
    await handler(visit);
  } catch (error) {
    await refuse(visit, error, { page: !isBackground(req) });
  }
}

async function loadSignIn(visit: Visit): Promise<void> {
  const { runtime, req, res } = visit;
  await runtime.sessions.attach(req, res, (error) => emitError(visit, error));
  const signIn = await runtime.sessions.current(req);
  // The app's rules may have been tightened since the person signed in.
  if (signIn && refusalFor(signIn, runtime.settings)) await runtime.sessions.end(req, signIn);
  else visit.signIn = signIn;
}
