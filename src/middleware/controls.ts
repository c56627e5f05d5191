import type { Request, Response } from 'express';
import { UaePassError } from '../protocol/error.js';
import type { SessionInfo, SignInFacts } from './context-types.js';
import { describeSession } from './context.js';
import { wantsPage } from './http/request-kind.js';
import { type LinkOptions, signInButton, signInUrl, signOutButton } from './links.js';
import { refuse } from './pages/refuse.js';
import { endSessionsOf } from './request/sign-in-in-progress.js';
import { emitOutsideRequest } from './request/events.js';
import { isAccepted } from './request/load-sign-in.js';
import { checkedReturnTo, signInPath } from './request/urls.js';
import { RequestStateHolder } from './request/request-state.js';
import type { Runtime } from './setup/runtime.js';
import type { SignInButtonOptions } from './sign-in/button.js';
import { type RequestSource, signInOf, type SignInOfOptions } from './sign-in-of.js';

export interface RefuseOptions {
  /** Where signing in from the refusal page leads. */
  returnTo?: string;
  /** A page rather than JSON. By default, if a browser is loading one. */
  page?: boolean;
}

/** What an application can ask of the middleware, beyond mounting it. */
export interface Controls {
  /** Ends every session of a person, except one that a hook is deciding on. Rejects if the store is down. */
  endSessions(uuid: string): Promise<void>;
  /** A person's sessions, oldest first. Those kept in the application's own express-session are not listed. */
  listSessions(uuid: string): Promise<SessionInfo[]>;
  /**
   * Who is behind a request that has not passed through the middleware: a WebSocket's, or another framework's.
   * From an origin that is neither ours nor trusted, it is nobody. Rejects if the store is down.
   *
   * @example
   * const signIn = await auth.signInOf(await headers(), { activity: true }); // In Next.js.
   */
  signInOf(from: RequestSource, options?: SignInOfOptions): Promise<SignInFacts | undefined>;
  /** Whether the store would take a sign-in and a sign-out. */
  isReady(): Promise<boolean>;
  /** For your CSP's `form-action`. With these, sign-out redirects to UAE PASS with no page in between. */
  readonly formAction: readonly string[];
  /** Where our routes and the callback are, with the base path. */
  readonly paths: { readonly auth: string; readonly callback: string };
  /** Where to send a signed-out person: `signInPage` or else the login route, with `returnTo` if that is safe. */
  signInUrl(options?: LinkOptions): string;
  /** The same, for an Express request. If that is for `signInPage` itself, it gives the login route. */
  signInUrl(req: Request, returnTo?: string): string;
  /** The sign-in button as HTML, where there is no Express request to give to `signInButton()`. */
  signInButton(options?: LinkOptions & SignInButtonOptions): string;
  /** The sign-out form as HTML, where there is no Express request to give to `signOutButton()`. */
  signOutButton(options?: Pick<LinkOptions, 'language'>): string;
  /** Logs and answers a refusal as the guards do, such as one that `signedIn()` threw. */
  refuse(req: Request, res: Response, error: UaePassError, options?: RefuseOptions): Promise<void>;
  close(): void;
}

export function createControls(runtime: Runtime): Controls {
  const { sessions } = runtime;
  return {
    async endSessions(uuid) {
      if (typeof uuid !== 'string' || !uuid) throw new TypeError("endSessions() needs the person's uuid.");
      await endSessionsOf(runtime, uuid);
      emitOutsideRequest(runtime, { type: 'sessions_ended', uuid });
    },
    async listSessions(uuid) {
      const live = (await sessions.listFor(uuid)).filter((signIn) => isAccepted(signIn, runtime));
      return live.map((signIn) => describeSession(signIn, runtime));
    },
    signInOf: (from, options) => signInOf(runtime, from, options),
    isReady: () =>
      sessions.store.ping().then(
        () => true,
        () => false,
      ),
    formAction: runtime.formAction,
    paths: runtime.paths,
    signInUrl(from?: Request | LinkOptions, returnTo?: string) {
      if ('uaePass' in Object(from)) {
        const request = RequestStateHolder.of(from as Request);
        return signInPath(request, checkedReturnTo(request, returnTo));
      }
      if ('headers' in Object(from) || returnTo !== undefined) {
        const message =
          'Mount app.use(uaePass(...)) before this route. Outside Express, call signInUrl({ returnTo }).';
        throw new UaePassError('invalid_settings', message);
      }
      return signInUrl(runtime, from as LinkOptions | undefined);
    },
    signInButton: (options) => signInButton(runtime, options),
    signOutButton: (options) => signOutButton(runtime, options),
    refuse(req, _res, error, { returnTo, page = wantsPage(req) } = {}) {
      const request = RequestStateHolder.of(req, req.next);
      request.retry = signInPath(request, checkedReturnTo(request, returnTo));
      return refuse(request, error, { page });
    },
    close: () => sessions.store.close(),
  };
}
