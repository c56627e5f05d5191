import type { RequestHandler } from 'express';
import { UaePassError } from '../protocol/error.js';
import { BearerChecks } from './bearer/bearer-checks.js';
import { Context, describeSession, type SessionInfo } from './context.js';
import { faceTrip } from './face/finish.js';
import { createRateLimit } from './http/rate-limit.js';
import { noStore } from './http/reply.js';
import { isBackground, pathOf, requireSameOrigin, wantsPage } from './http/request-kind.js';
import { safeReturnTo } from './http/return-to.js';
import { refuse, showProblemAgain } from './refusals/refuse.js';
import { emitError, emitOutsideRequest } from './request/events.js';
import { rememberLanguage } from './request/language.js';
import { Visit } from './request/visit.js';
import { refusalFor } from './setup/entry-rules.js';
import type { UaePassOptions } from './setup/options.js';
import { createRuntime, stateOf } from './setup/runtime.js';
import { readSettings } from './setup/settings.js';
import { sendButtonStyle } from './sign-in/button.js';
import { signInTrip } from './sign-in/finish.js';
import { login } from './sign-in/login.js';
import { endAllTrip, logoutEverywhere } from './sign-out/everywhere.js';
import { logout } from './sign-out/logout.js';
import { callback } from './trip/callback.js';
import { forgetLandings } from './trip/loop-breaker.js';
import type { Trips } from './trip/trip.js';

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
  const limitRate = createRateLimit(runtime.settings.rateLimit);
  // With the base path or without, because a proxy may strip it.
  const authPath = new RegExp(`^(?:${basePath.replaceAll('.', '\\.')})?/auth/([a-z.-]+)/?(?:$|\\?)`);

  async function serveRoute(visit: Visit, [method, handler]: Route): Promise<void> {
    const { req, res } = visit;
    noStore(res);
    if (method === 'POST') visit.retry = basePath + pathOf(req).replace(/^.*(?=\/auth\/)/, '');
    try {
      await limitRate(req, res);
      if (req.method !== method) {
        res.setHeader('Allow', method);
        throw new UaePassError('method_not_allowed', `This route takes ${method} only.`);
      }
      if (method === 'POST') requireSameOrigin(req, runtime.origin);
      else if (isBackground(req))
        throw new UaePassError('navigation_required', 'This is no page navigation.');
      await loadSignIn(visit);
      await handler(visit);
    } catch (error) {
      await refuse(visit, error, { page: !isBackground(req) });
    }
  }

  const middleware: RequestHandler = async (req, res, next) => {
    const name = authPath.exec(req.originalUrl)?.[1];
    if (name === 'button.css') {
      sendButtonStyle(res);
      return;
    }
    const visit = new Visit(runtime, req, res, next);
    req.uaePass = new Context(visit);
    rememberLanguage(visit);
    const route = name && Object.hasOwn(ROUTES, name) && ROUTES[name];
    if (route) return serveRoute(visit, route);

    try {
      await loadSignIn(visit);
    } catch (error) {
      visit.retry = (req.method === 'GET' && safeReturnTo(req.originalUrl, basePath)) || `${basePath}/`;
      return refuse(visit, error, { page: wantsPage(req) });
    }
    if (visit.signIn) forgetLandings(visit);
    next();
  };

  return Object.assign(middleware, {
    async endSessions(uuid: string) {
      if (typeof uuid !== 'string' || !uuid) throw new TypeError("endSessions() needs the person's uuid.");
      stateOf(runtime, BearerChecks).forget(uuid);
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
    close: () => sessions.records.close(),
  });
}

async function loadSignIn(visit: Visit): Promise<void> {
  const { runtime, req, res } = visit;
  await runtime.sessions.attach(req, res, (error) => emitError(visit, error));
  const signIn = await runtime.sessions.current(req);
  // The app's rules may have been tightened since the person signed in.
  if (signIn && refusalFor(signIn.user, runtime.settings)) await runtime.sessions.end(req, signIn);
  else visit.signIn = signIn;
}
