import type { IncomingMessage } from 'node:http';
import type { Request, Response } from 'express';
import type { UaePassError } from '../protocol/error.js';
import type { SessionInfo, SignInFacts } from './context-types.js';
import { describeSession } from './context.js';
import { isAllowedOrigin } from './http/origins.js';
import { wantsPage } from './http/request-kind.js';
import { refuse } from './pages/refuse.js';
import { SignInsInProgress } from './request/sign-in-in-progress.js';
import { emitOutsideRequest } from './request/events.js';
import { isAccepted } from './request/load-sign-in.js';
import { checkedReturnTo, signInPath } from './request/urls.js';
import { RequestStateHolder } from './request/request-state.js';
import { type Runtime, featureState } from './setup/runtime.js';

export interface RefuseOptions {
  /** Where signing in from the refusal page leads. */
  returnTo?: string;
  /** A page rather than JSON. By default, if a browser is loading one. */
  page?: boolean;
}

/** What a host can ask of the middleware, beyond mounting it. */
export interface Controls {
  /** Ends every session of a person, but for one that a hook is admitting. Rejects if the store is down. */
  endSessions(uuid: string): Promise<void>;
  /** A person's sessions, oldest first. Empty if the host has its own express-session. */
  listSessions(uuid: string): Promise<SessionInfo[]>;
  /**
   * Who is behind a WebSocket's upgrade request. It changes nothing, so ask again to learn that the session has ended.
   * From an origin that is neither ours nor trusted, it is nobody. Rejects if the store is down.
   */
  signInOf(req: IncomingMessage): Promise<SignInFacts | undefined>;
  /** Whether the store would take a sign-in and a sign-out. */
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

export function createControls(runtime: Runtime): Controls {
  const { sessions } = runtime;
  return {
    async endSessions(uuid) {
      if (typeof uuid !== 'string' || !uuid) throw new TypeError("endSessions() needs the person's uuid.");
      await featureState(runtime, SignInsInProgress).endSessions(uuid, (upTo) =>
        sessions.endAllFor(uuid, upTo),
      );
      emitOutsideRequest(runtime, { type: 'sessions_ended', uuid });
    },
    async listSessions(uuid) {
      const live = (await sessions.listFor(uuid)).filter((signIn) => isAccepted(signIn, runtime));
      return live.map((signIn) => describeSession(signIn, runtime));
    },
    async signInOf(req) {
      const signIn = isAllowedOrigin(req, runtime) ? await sessions.peek(req) : undefined;
      if (!signIn || !isAccepted(signIn, runtime)) return undefined;
      const { user, data, accountId } = signIn;
      return { user, data, accountId, session: describeSession(signIn, runtime) };
    },
    isReady: () =>
      sessions.store.ping().then(
        () => true,
        () => false,
      ),
    formAction: runtime.formAction,
    paths: runtime.paths,
    signInUrl(req, returnTo) {
      const request = RequestStateHolder.of(req);
      return signInPath(request, checkedReturnTo(request, returnTo));
    },
    refuse(req, _res, error, { returnTo, page = wantsPage(req) } = {}) {
      const request = RequestStateHolder.of(req, req.next);
      request.retry = signInPath(request, checkedReturnTo(request, returnTo));
      return refuse(request, error, { page });
    },
    close: () => sessions.store.close(),
  };
}
