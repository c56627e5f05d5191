import type { IncomingMessage } from 'node:http';
import type { Request, Response } from 'express';
import type { OnCall } from '../base/call-event.js';
import { digest } from '../base/digest.js';
import { createSealer, deriveKey } from '../base/seal.js';
import { UaePassError } from '../protocol/error.js';
import { covers } from './application/cookie-faults.js';
import { ApplicationHandle, type ApplicationSettings } from './application/application-handle.js';
import { createStore } from './create-store.js';
import { BuiltInHandle } from './built-in/built-in-handle.js';
import { BuiltInSessions, type SessionCookie } from './built-in/built-in-sessions.js';
import type { Store } from './store.js';
import { hasSharedStore, type StoreOptions } from './store-options.js';
import type { SessionHandle, Session } from './session-handle.js';
import { expiryOf, type Limits, LONGEST_SESSION_MS, type SignIn } from './sign-in.js';

export interface SessionSettings extends Limits {
  secrets: readonly string[];
  /** The environment, the client id and the app's address: a session made under others does not open. */
  scope: readonly string[];
  cookie: SessionCookie;
  callbackPath: string;
  keep: readonly string[];
  storeOptions: StoreOptions & { maxSessions: number };
  /** For a store of the host's. */
  timeoutMs: number;
  onCall: OnCall | undefined;
}

/** Finds each request's seat. The sign-in lives in the host's session if that covers our routes, and else in ours. */
export class Sessions {
  readonly store: Store;
  readonly limits: Limits;
  readonly #settings: SessionSettings;
  readonly #builtIn: BuiltInSessions;
  readonly #application: ApplicationSettings;
  /** Where sign-ins are known to live: our routes have been seen with the host's session, or without one. */
  #kind: 'host' | 'own' | undefined;
  /** The store of a host's session that holds sign-ins or, while `#kind` is unknown, may do. */
  #hostStore: object | undefined;

  constructor(settings: SessionSettings) {
    const { secrets, scope, storeOptions, idleMs, maxMs, keep, cookie, timeoutMs, onCall } = settings;
    const sealer = createSealer(secrets, ['session', ...scope]);
    this.#settings = settings;
    this.limits = { idleMs, maxMs };
    this.store = createStore(storeOptions, { scope, sealer, onCall });
    const shared = { ...this.limits, store: this.store, keep };
    const keys = secrets.map((secret) => deriveKey(secret, ['session-id', ...scope]));
    this.#builtIn = new BuiltInSessions(shared, { cookie, keys });
    this.#application = {
      ...shared,
      sealer,
      timeoutMs,
      slot: `uaePass:${digest(JSON.stringify(scope)).slice(0, 8)}`,
    };
  }

  /** Reads the request's sign-in, ends one that is over, and sees that there is a `req.session`. */
  async open(
    req: Request,
    res: Response,
    options: { onOurRoute: boolean; onLateError: (error: UaePassError) => void },
  ): Promise<SessionHandle> {
    const hosts = req.session as Session | undefined;
    if (this.#belongsToHost(req, hosts, options.onOurRoute)) {
      if (hosts) this.#hostStore = Object(req.sessionStore) as object;
      const sessionHandle = new ApplicationHandle(this.#application, req);
      const tidy = await sessionHandle.look();
      await tidy?.();
      return sessionHandle;
    }
    const sessionHandle = new BuiltInHandle(this.#builtIn, req, res);
    await sessionHandle.load();
    if (!hosts) sessionHandle.provideSession(options.onLateError);
    return sessionHandle;
  }

  /** The live sign-in of a request that will get no response. Nothing is changed. */
  async peek(req: IncomingMessage & { session?: object }): Promise<SignIn | undefined> {
    if (req.session && this.#application.slot in req.session) {
      const sessionHandle = new ApplicationHandle(this.#application, req);
      await sessionHandle.look();
      return sessionHandle.signIn;
    }
    const id = this.#kind !== 'host' && this.#builtIn.idOf(req);
    return id ? (await this.#builtIn.read(id))?.signIn : undefined;
  }

  async listFor(uuid: string): Promise<SignIn[]> {
    return (await this.store.listFor(uuid)).filter((signIn) => expiryOf(signIn, this.limits) > Date.now());
  }

  /** Ends a person's sessions, and refuses any sign-in of theirs that began at `upTo` or before. */
  async endAllFor(uuid: string, upTo?: number): Promise<void> {
    // The mark first, so that a sign-in under way meets one or the other.
    await this.store.addTombstone(`ended-all:${uuid}`, LONGEST_SESSION_MS, upTo);
    await this.store.removeFor(uuid);
    const applicationStore = this.#kind === 'own' ? undefined : this.#hostStore;
    if (
      applicationStore &&
      applicationStore.constructor.name !== 'MemoryStore' &&
      !hasSharedStore(this.#settings.storeOptions)
    ) {
      const message =
        'The sessions are ended in this process only. With a store of your own, set redisUrl too.';
      throw new UaePassError('invalid_settings', message);
    }
  }

  #belongsToHost(req: Request, hosts: Session | undefined, onOurRoute: boolean): boolean {
    if (hosts && (onOurRoute || this.#application.slot in hosts)) this.#kind = 'host';
    // From then on, a request without it is a fault: a sign-out there would end nothing.
    if (this.#kind === 'host') return true;
    if (this.#kind === 'own' || (!hosts && !onOurRoute)) return false;
    // The host's session may be on some paths only, such as /admin. Our own cookie shows that.
    if (hosts) return covers(hosts, this.#settings.callbackPath) && !this.#builtIn.idOf(req);
    // Or its store may be down just now, which a sign-out must not take for success.
    if (this.#hostStore && req.method === 'POST' && !this.#builtIn.idOf(req)) return true;
    this.#kind = 'own';
    return false;
  }
}
