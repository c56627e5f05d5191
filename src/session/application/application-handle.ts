import { randomUUID } from 'node:crypto';
import { promisify } from 'node:util';
import type { Request, Response } from 'express';
import type { SessionData } from 'express-session';
import { withDeadline } from '../../base/deadline.js';
import { UaePassError } from '../../protocol/error.js';
import { sealRecord } from '../record-format.js';
import {
  keptFrom,
  type NewSession,
  type Session,
  type SessionHandle,
  storeError,
} from '../session-handle.js';
import type { SignIn } from '../sign-in.js';
import type { SessionRecord } from '../store.js';
import { cookieProblemOf } from './cookie-problems.js';
import { type ApplicationSettings, endSignIn, readSlot, saveActivity } from './slot.js';

/** The application's own express-session, in which the sign-in is one sealed string. */
export class ApplicationHandle implements SessionHandle {
  readonly location = 'application';
  signIn: SignIn | undefined;
  /** The sign-in that is, or was until it timed out. */
  #held: SessionRecord['lapsed'];
  readonly #settings: ApplicationSettings;
  readonly #req: Omit<Request, 'session'> & { session?: Session };
  readonly #res: Response;

  constructor(settings: ApplicationSettings, req: Request, res: Response) {
    this.#settings = settings;
    this.#req = req as Request & { session?: Session };
    this.#res = res;
  }

  /** Reads the sign-in, and clears away one that is over. */
  async load(): Promise<void> {
    const { locationCookie } = this.#settings;
    const found = await readSlot(this.#settings, this.#req.session);
    if (found.status === 'ended') return this.#call('regenerate');
    this.#held = found.held;
    this.signIn = found.signIn;
    if (found.status === 'timed-out') await this.#keepOnlyKeptKeys();
    // A sign-in of format version 1 or 2 began without it.
    if (this.signIn && !locationCookie.isSent(this.#req)) locationCookie.send(this.#res, this.signIn);
  }

  get owner(): string | undefined {
    return this.#held?.uuid;
  }

  cookieProblem(redirectUri: URL): string | undefined {
    return cookieProblemOf(this.#req.session, redirectUri);
  }

  async touch(): Promise<void> {
    const { signIn } = this;
    if (!signIn) return;
    const touched = { signIn: { ...signIn, activeAt: Date.now() } };
    await Promise.all([saveActivity(this.#settings, signIn), this.#save(touched)]);
  }

  async suspend(): Promise<void> {
    const { signIn } = this;
    if (!signIn) return;
    // Under a new id, so that the old one can be ended against a slow request that writes it back.
    await this.#addTombstone();
    const id = randomUUID();
    await this.#save({ signIn: { ...signIn, id, accountId: undefined } });
    this.#held = { id, uuid: signIn.user.uuid, signedInAt: signIn.signedInAt };
  }

  async start(signIn: SignIn, confirm: (session: NewSession) => Promise<void>): Promise<void> {
    const kept = keptFrom(this.#session, this.#settings.keep);
    const { sessionStore, sessionID: oldId } = this.#req;
    await this.#addTombstone();
    // This is `regenerate()` in the other order: the old session goes last, so that a failure loses no basket.
    sessionStore.generate(this.#req as Request);
    Object.assign(this.#session, kept);
    try {
      await this.#save({ signIn });
      const { location } = this;
      await confirm({ location, sessionId: this.#req.sessionID, signInId: signIn.id, endsAt: signIn.endsAt });
      await this.#inTime((done) => sessionStore.destroy(oldId, done));
    } catch (error) {
      // No cookie is sent for it now, so it is of no use even if it cannot be removed.
      this.#session.destroy(() => undefined);
      this.signIn = undefined;
      throw error;
    }
    this.#settings.locationCookie.send(this.#res, signIn);
  }

  async resume({ sessionId }: NewSession): Promise<SignIn | undefined> {
    const { sessionStore } = this.#req;
    const data = await this.#inTime<SessionData | null>((done) => sessionStore.get(sessionId, done));
    const { signIn } = await readSlot(this.#settings, data ?? undefined);
    if (!data || !signIn) return undefined;
    // express-session sends a cookie for any id that is new to the request.
    this.#req.sessionID = sessionId;
    sessionStore.createSession(this.#req as Request, data);
    this.#settings.locationCookie.send(this.#res, signIn);
    return signIn;
  }

  async end(how: 'regenerate' | 'destroy'): Promise<void> {
    // The tombstone first: if it fails, the session is still there for a second try to end for good.
    await this.#addTombstone();
    await this.#call(how);
  }

  async #addTombstone(): Promise<void> {
    if (this.#held)
      await endSignIn(this.#settings, { signInId: this.#held.id, endsAt: this.signIn?.endsAt ?? 0 });
    this.signIn = this.#held = undefined;
  }

  /** Also stores whose keys they are. The session's id stays, so that parallel requests lose nothing. */
  #keepOnlyKeptKeys(): Promise<void> {
    for (const key of Object.keys(this.#session)) {
      if (key !== 'cookie' && !this.#settings.keep.includes(key)) Reflect.deleteProperty(this.#session, key);
    }
    // If the store takes no writes, the next request does this again.
    return this.#save({ lapsed: this.#held }).catch(() => undefined);
  }

  async #save(record: SessionRecord): Promise<void> {
    const { sealer, slot } = this.#settings;
    this.#session[slot] = sealRecord(sealer, record, slot);
    await this.#call('save');
    this.signIn = record.signIn;
  }

  async #call(method: 'save' | 'regenerate' | 'destroy'): Promise<void> {
    const session = this.#session;
    await this.#inTime((done) => session[method](done)).catch((error: unknown) => {
      // Or express-session would still send a new cookie, and a second try would miss the old session.
      if (method !== 'save') delete this.#req.session;
      throw error;
    });
  }

  #inTime<T>(call: (done: (error: unknown, value?: T) => void) => unknown): Promise<T | undefined> {
    const { timeoutMs } = this.#settings;
    // A store's method may return a promise as well as call back. If promisify() sees that promise, Node warns.
    const work = promisify<T | undefined>((done) => void call(done));
    const late = (): Error =>
      new UaePassError('store_unavailable', `Your session store did not answer within ${timeoutMs} ms.`);
    return withDeadline(timeoutMs, late, work).catch((error: unknown) => Promise.reject(storeError(error)));
  }

  get #session(): Session {
    if (this.#req.session) return this.#req.session;
    throw new UaePassError('session_unusable', 'req.session is gone.');
  }
}
