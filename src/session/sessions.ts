import { randomUUID } from 'node:crypto';
import type { Request, RequestHandler, Response } from 'express';
import session, { type Session as ExpressSession } from 'express-session';
import type { OnCall } from '../base/call-event.js';
import { digest } from '../base/digest.js';
import { failureCode } from '../base/failure-code.js';
import { createSealer, deriveKey, type Sealer } from '../base/seal.js';
import { UaePassError } from '../protocol/error.js';
import { memoryRecords } from './memory-records.js';
import { openRecord, sealRecord } from './record-format.js';
import type { Records } from './records.js';
import { redisRecords } from './redis-records.js';
import { expiryOf, freeze, type SignIn } from './sign-in.js';
import { HeldSignIn, RecordStore } from './store.js';

export interface SessionSettings {
  secrets: readonly string[];
  /** The environment, the client id and the app's address: a session made under others does not open. */
  scope: readonly string[];
  cookieName: string;
  secure: boolean;
  idleMs: number;
  /** No session lasts longer. */
  longestMs: number;
  maxSessions: number;
  redisUrl: string | undefined;
  onCall: OnCall | undefined;
}

type Session = ExpressSession & Record<string, unknown>;

/**
 * The sign-in on a request's express-session. The session is ours unless the host mounted its own first.
 * In the host's, the sign-in is one sealed string, and ending it leaves a mark in our records, because the
 * host's store can neither find a person's sessions nor stop a slow request from writing one back.
 */
export class Sessions {
  readonly records: Records;
  readonly #settings: SessionSettings;
  readonly #sealer: Sealer;
  readonly #store: RecordStore;
  readonly #middleware: RequestHandler;
  /** Where the sign-in is on a session of the host's. Each app that shares that session has its own. */
  readonly #hostSlot: string;
  #hostStore: object | undefined;

  constructor(settings: SessionSettings) {
    const { secrets, scope, redisUrl, idleMs } = settings;
    const cookie = { httpOnly: true, sameSite: 'lax', secure: settings.secure, path: '/' } as const;
    this.#settings = settings;
    this.#hostSlot = `uaePass:${digest(JSON.stringify(scope)).slice(0, 8)}`;
    this.#sealer = createSealer(secrets, ['session', ...scope]);
    this.records = redisUrl
      ? redisRecords({ url: redisUrl, scope, sealer: this.#sealer, onCall: settings.onCall })
      : memoryRecords(settings.maxSessions);
    this.#store = new RecordStore({ records: this.records, idleMs, cookie });
    this.#middleware = session({
      name: settings.cookieName,
      secret: secrets.map((secret) => deriveKey(secret, ['session-id', ...scope])),
      store: this.#store,
      // 244 random bits. Every anonymous request makes an id, and randomUUID() draws its entropy in bulk.
      genid: () => digest(randomUUID() + randomUUID()),
      cookie,
      resave: false,
      saveUninitialized: false,
    });
  }

  /** Loads `req.session`. `onLateError` hears of a write that fails once the response is on its way. */
  attach(req: Request, res: Response, onLateError: (error: UaePassError) => void): Promise<void> {
    if (this.#isOurs(req)) return Promise.resolve(); // The middleware is mounted twice.
    if (sessionOf(req)) this.#hostStore = Object(req.sessionStore) as object;
    // Two kinds of session in one app would each miss the other's sign-in, and loop.
    if (this.#hostStore) return Promise.resolve();
    return new Promise((resolve, reject) => {
      let loaded = false;
      void this.#middleware(req, res, (error?: unknown) => {
        if (!error) resolve();
        else (loaded ? onLateError : reject)(storeError(error));
        loaded = true;
      });
    });
  }

  /** The live sign-in, if any. One that has run out is ended; one that is in use is kept from idling. */
  async current(req: Request): Promise<SignIn | undefined> {
    const held = sessionOf(req)?.[this.#isOurs(req) ? 'uaePass' : this.#hostSlot];
    if (held === undefined) return undefined;
    const signIn = held instanceof HeldSignIn ? held.signIn : await this.#openHostHeld(held);
    const { idleMs } = this.#settings;
    const now = Date.now();
    if (!signIn || expiryOf(signIn, idleMs) <= now) {
      await call(req, 'regenerate');
      return undefined;
    }
    if (now - signIn.activeAt < Math.min(60_000, idleMs / 10)) return signIn;
    return this.#save(req, { ...signIn, activeAt: now });
  }

  /** Stores a sign-in in the session that `end` has just made, and waits for the write. */
  async start(req: Request, signIn: SignIn): Promise<void> {
    await this.#save(req, signIn);
    try {
      // `endAllFor` may have come while onSignIn was deciding, when there was nothing to end yet.
      if ((await this.records.lastMark(`ended-all:${signIn.user.uuid}`)) >= signIn.signedInAt) {
        throw new UaePassError('sign_in_required', "The person's sessions were ended as they signed in.");
      }
    } catch (error) {
      // No cookie is sent for it now, so the record is of no use even if it cannot be removed.
      req.session.destroy(() => undefined);
      throw error;
    }
  }

  /** Ends the session. `regenerate` gives the request an empty one under a new id; `destroy` leaves it none. */
  async end(
    req: Request,
    signIn: SignIn | undefined,
    how: 'regenerate' | 'destroy' = 'regenerate',
  ): Promise<void> {
    const hostHeld = signIn && !this.#isOurs(req);
    await Promise.all([
      call(req, how),
      hostHeld && this.records.mark(`ended:${signIn.id}`, Math.max(1, signIn.endsAt - Date.now())),
    ]);
  }

  async endAllFor(uuid: string): Promise<void> {
    // The mark first, so that a sign-in under way meets one or the other.
    await Promise.all([
      this.records.mark(`ended-all:${uuid}`, this.#settings.longestMs),
      this.records.removeFor(uuid),
    ]);
    if (this.#hostStore && this.#hostStore.constructor.name !== 'MemoryStore' && !this.#settings.redisUrl) {
      const message =
        'The sessions are ended in this process only. With a store of your own, set redisUrl too.';
      throw new UaePassError('invalid_settings', message);
    }
  }

  async #openHostHeld(held: unknown): Promise<SignIn | undefined> {
    const signIn = openRecord(this.#sealer, held, this.#hostSlot)?.signIn;
    if (!signIn) return undefined;
    const [ended, allEnded] = await Promise.all([
      this.records.lastMark(`ended:${signIn.id}`),
      this.records.lastMark(`ended-all:${signIn.user.uuid}`),
    ]);
    return ended || allEnded >= signIn.signedInAt ? undefined : signIn;
  }

  async #save(req: Request, signIn: SignIn): Promise<SignIn> {
    const held = this.#isOurs(req)
      ? { uaePass: new HeldSignIn(freeze(signIn)) }
      : { [this.#hostSlot]: sealRecord(this.#sealer, { signIn }, this.#hostSlot) };
    Object.assign(req.session, held);
    await call(req, 'save');
    return signIn;
  }

  #isOurs(req: Request): boolean {
    return (req.sessionStore as object) === this.#store;
  }
}

export function sessionOf(req: Request): Session | undefined {
  return req.session as unknown as Session | undefined;
}

function call(req: Request, method: 'save' | 'regenerate' | 'destroy'): Promise<void> {
  return new Promise((resolve, reject) => {
    req.session[method]((error: unknown) => {
      if (!error) return resolve();
      // Or express-session would still send a new cookie, and a second try would miss the old session.
      Reflect.deleteProperty(req, 'session');
      reject(storeError(error));
    });
  });
}

function storeError(error: unknown): UaePassError {
  if (error instanceof UaePassError) return error;
  return new UaePassError('store_unavailable', `The session store failed: ${failureCode(error)}.`);
}
