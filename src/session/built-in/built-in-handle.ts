import type { Request, Response } from 'express';
import { randomText } from '../../base/random.js';
import type { UaePassError } from '../../protocol/error.js';
import { keptFrom, type NewSession, type SessionHandle, storeError } from '../session-handle.js';
import { type SignIn, ttlOf } from '../sign-in.js';
import type { SessionRecord } from '../store.js';
import type { BuiltInSessions } from './built-in-sessions.js';
import { LazySession } from './lazy-session.js';

/** The session that we provide. The sign-in is read and written in the store; `req.session` is for the application. */
export class BuiltInHandle implements SessionHandle {
  readonly location = 'built-in';
  readonly #sessions: BuiltInSessions;
  readonly #req: Request;
  readonly #res: Response;
  #id: string | undefined;
  #record: SessionRecord | undefined;
  /** Absent on a path where the application has a session of its own. */
  #lazy: LazySession | undefined;
  /** This request has ended or replaced the session that its cookie names. */
  #replaced = false;

  constructor(sessions: BuiltInSessions, req: Request, res: Response) {
    this.#sessions = sessions;
    this.#req = req;
    this.#res = res;
  }

  async load(): Promise<void> {
    this.#id = this.#sessions.idOf(this.#req);
    if (this.#id) this.#record = await this.#sessions.read(this.#id);
  }

  /** Gives the request its `req.session`. `onLateError` hears of a write that fails once the reply is on its way. */
  provideSession(onLateError: (error: UaePassError) => void): void {
    const { expressStore, middleware } = this.#sessions;
    this.#lazy = new LazySession(this.#req, () => {
      expressStore.withLoaded({ id: this.#id, record: this.#record }, () => {
        void middleware(this.#req, this.#res, (error?: unknown) => error && onLateError(storeError(error)));
      });
      if (this.#replaced) this.#replace(this.#id, this.#record);
    });
  }

  get providesSession(): boolean {
    return this.#lazy !== undefined;
  }

  get signIn(): SignIn | undefined {
    return this.#record?.signIn;
  }

  get owner(): string | undefined {
    return this.signIn?.user.uuid;
  }

  cookieProblem(): undefined {
    return undefined;
  }

  async touch(): Promise<void> {
    if (this.#id && this.#record) this.#record = await this.#sessions.touch(this.#id, this.#record);
  }

  async suspend(): Promise<void> {
    if (!this.#id || !this.#record) return;
    const withoutAccount = (signIn: SignIn): SignIn => ({ ...signIn, accountId: undefined });
    this.#record = await this.#sessions.change(this.#id, this.#record, withoutAccount);
  }

  async start(signIn: SignIn, confirm: (session: NewSession) => Promise<void>): Promise<void> {
    const { settings } = this.#sessions;
    const { store } = settings;
    const record = { signIn, hostData: this.#keptKeys() };
    // An anonymous session goes only once the new one is stored, so that a failure loses no basket.
    if (this.signIn) await this.end('destroy');
    const sessionId = store.newId?.(signIn.user.uuid) ?? randomText();
    await store.create(sessionId, record, ttlOf(signIn, settings));
    try {
      await confirm({ location: this.location, sessionId });
      await this.end('destroy');
    } catch (error) {
      // No cookie is sent for it, so the record is of no use even if it cannot be removed.
      store.remove(sessionId).catch(() => undefined);
      throw error;
    }
    this.#sessions.sendId(this.#res, sessionId);
    this.#replace(sessionId, record);
  }

  async resume({ sessionId }: NewSession): Promise<SignIn | undefined> {
    const record = await this.#sessions.read(sessionId);
    if (!record?.signIn) return undefined;
    this.#sessions.sendId(this.#res, sessionId);
    this.#replace(sessionId, record);
    return record.signIn;
  }

  async end(how: 'regenerate' | 'destroy'): Promise<void> {
    const { expressStore, settings } = this.#sessions;
    // Even if it has run out here: another process may have longer limits.
    if (this.#id) await settings.store.remove(this.#id);
    this.#id = this.#record = undefined;
    if (how === 'destroy') this.#replace(undefined, undefined);
    else if (this.#lazy?.isLoaded) expressStore.startEmpty(this.#req);
  }

  /** Makes `req.session` follow. With no id, express-session neither saves it nor sends a cookie for it. */
  #replace(id: string | undefined, record: SessionRecord | undefined): void {
    [this.#id, this.#record, this.#replaced] = [id, record, true];
    if (!this.#lazy?.isLoaded) return;
    Reflect.set(this.#req, 'sessionID', id);
    if (record) this.#sessions.expressStore.show(this.#req, record);
  }

  #keptKeys(): string | undefined {
    const { keep } = this.#sessions.settings;
    if (keep.length === 0) return undefined;
    const data = this.#lazy ? this.#req.session : (JSON.parse(this.#record?.hostData ?? '{}') as object);
    const kept = keptFrom(data, keep);
    return Object.keys(kept).length > 0 ? JSON.stringify(kept) : undefined;
  }
}
