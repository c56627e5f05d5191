import type { IncomingMessage } from 'node:http';
import type { Request, Response } from 'express';
import type { OnCall } from '../base/call-event.js';
import { digest } from '../base/digest.js';
import { createSealer, deriveKey } from '../base/seal.js';
import { UaePassError } from '../protocol/error.js';
import { ApplicationHandle } from './application/application-handle.js';
import { covers } from './application/cookie-problems.js';
import { LocationCookie } from './application/location-cookie.js';
import { isMountedEverywhere } from './application/mounting.js';
import { type ApplicationSettings, endSignIn, readSlot, saveActivity } from './application/slot.js';
import { bothSessions } from './both-sessions.js';
import { BuiltInHandle } from './built-in/built-in-handle.js';
import { BuiltInSessions, type SessionCookie } from './built-in/built-in-sessions.js';
import { createStore } from './create-store.js';
import type { Cookie, Session, SessionHandle } from './session-handle.js';
import { expiryOf, isTouchDue, type Limits, LONGEST_SESSION_MS, type SignIn } from './sign-in.js';
import { stepNameOf, Steps } from './steps.js';
import type { StoreOptions } from './store-options.js';
import type { SessionLocation, SessionRef, Store } from './store.js';

export interface SessionSettings extends Limits {
  secrets: readonly string[];
  /** The environment, the client id and the app's address: a session made under others does not open. */
  scope: readonly string[];
  cookie: SessionCookie;
  locationCookie: Cookie;
  callbackPath: string;
  keep: readonly string[];
  storeOptions: StoreOptions & { maxSessions: number };
  /** For the application's own store. */
  timeoutMs: number;
  onCall: OnCall | undefined;
}

type Headers = Pick<IncomingMessage, 'headers'>;

/**
 * Finds each request's session. A new sign-in goes in the application's session if the callback has one, and else
 * in the built-in one. After that, each request shows by itself where its sign-in is: nothing is remembered here.
 */
export class Sessions {
  readonly store: Store;
  readonly steps: Steps;
  readonly limits: Limits;
  readonly #callbackPath: string;
  readonly #builtIn: BuiltInSessions;
  readonly #application: ApplicationSettings;

  constructor(settings: SessionSettings) {
    const { secrets, scope, storeOptions, idleMs, maxMs, keep, cookie, timeoutMs, onCall } = settings;
    const sealer = createSealer(secrets, ['session', ...scope]);
    this.#callbackPath = settings.callbackPath;
    this.limits = { idleMs, maxMs };
    this.store = createStore(storeOptions, { scope, sealer, onCall });
    this.steps = new Steps(this.store, (session) => this.#end(session));
    const shared = { ...this.limits, store: this.store, keep };
    const keys = secrets.map((secret) => deriveKey(secret, ['session-id', ...scope]));
    this.#builtIn = new BuiltInSessions(shared, { cookie, keys, steps: this.steps });
    this.#application = {
      ...shared,
      sealer,
      timeoutMs,
      slot: `uaePass:${digest(JSON.stringify(scope)).slice(0, 8)}`,
      locationCookie: new LocationCookie(settings.locationCookie, sealer),
    };
  }

  /** Reads the request's sign-in, ends one that is over, and sees that there is a `req.session`. */
  async open(
    req: Request,
    res: Response,
    options: { onOurRoute: boolean; onLateError: (error: UaePassError) => void },
  ): Promise<SessionHandle> {
    const { slot, locationCookie } = this.#application;
    const session = req.session as Session | undefined;
    const inApplication = session
      ? slot in session || (covers(session, this.#callbackPath) && isMountedEverywhere(req))
      : locationCookie.isSent(req) && locationCookie.read(req);
    if (inApplication) return this.#openApplication(req, res);

    const builtIn = new BuiltInHandle(this.#builtIn, req, res);
    await builtIn.load();
    if (!session) builtIn.provideSession(options.onLateError);
    if (!session || !options.onOurRoute) return builtIn;
    const application = await this.#openApplication(req, res);
    return builtIn.signIn ? bothSessions(builtIn, application) : application;
  }

  /** For a sign-in that is finished on another route than the callback, which chose its `location`. */
  async openAt(
    location: SessionLocation | undefined,
    { req, res, sessionHandle }: { req: Request; res: Response; sessionHandle: SessionHandle },
  ): Promise<SessionHandle> {
    if (location !== 'application' || !(sessionHandle instanceof BuiltInHandle)) return sessionHandle;
    if (!sessionHandle.providesSession) return this.#openApplication(req, res);
    throw new UaePassError('session_unusable', 'Your own session covers the callback, but not this request.');
  }

  /** The live sign-in of a request that we do not answer. With `activity`, it resets the idle timeout. */
  async peek(
    req: Headers & { session?: object },
    { activity = false }: { activity?: boolean | ((signIn: SignIn) => boolean) } = {},
  ): Promise<SignIn | undefined> {
    const isDue = (signIn: SignIn): boolean =>
      isTouchDue(signIn, this.limits) && (typeof activity === 'function' ? activity(signIn) : activity);
    // A store that takes no writes can still say who is signed in.
    if (req.session && this.#application.slot in req.session) {
      const { signIn } = await readSlot(this.#application, req.session);
      if (signIn && isDue(signIn)) await saveActivity(this.#application, signIn).catch(() => undefined);
      return signIn;
    }
    const id = this.#builtIn.idOf(req);
    const record = id === undefined ? undefined : await this.#builtIn.read(id);
    if (!id || !record?.signIn || !isDue(record.signIn)) return record?.signIn;
    return (await this.#builtIn.touch(id, record).catch(() => record)).signIn;
  }

  /** The sessions that a request's cookies name, whether or not they still live. */
  namedBy(req: Headers): SessionRef[] {
    const sessionId = this.#builtIn.idOf(req);
    const application = this.#application.locationCookie.read(req);
    return [
      ...(sessionId ? [{ location: 'built-in' as const, sessionId }] : []),
      ...(application ? [application] : []),
    ];
  }

  /** Ends the sessions that a request's cookies name, and any step that began with them. See `Steps`. */
  async signOut(
    req: Headers,
    { signedIn, tombstoneMs }: { signedIn: boolean; tombstoneMs: number },
  ): Promise<void> {
    for (const session of this.namedBy(req)) {
      const name = stepNameOf(session);
      await this.#end(session);
      // An anonymous session leaves no tombstone.
      if (signedIn || session.location === 'application' || (await this.steps.outcomeOf(name))) {
        await this.steps.cancel({ name, expiresAt: Date.now() + tombstoneMs });
      }
    }
  }

  async listFor(uuid: string): Promise<SignIn[]> {
    return (await this.store.listFor(uuid)).filter((signIn) => expiryOf(signIn, this.limits) > Date.now());
  }

  /** Ends a person's sessions, and refuses any sign-in of theirs that began at `upTo` or before. */
  async endAllFor(uuid: string, upTo?: number): Promise<void> {
    // The tombstone first, so that a sign-in under way meets one or the other.
    await this.store.addTombstone(`ended-all:${uuid}`, LONGEST_SESSION_MS, upTo);
    await this.store.removeFor(uuid);
  }

  #end(session: SessionRef): Promise<void> {
    return session.location === 'built-in'
      ? this.store.remove(session.sessionId)
      : endSignIn(this.#application, session);
  }

  async #openApplication(req: Request, res: Response): Promise<SessionHandle> {
    const handle = new ApplicationHandle(this.#application, req, res);
    await handle.load();
    return handle;
  }
}
