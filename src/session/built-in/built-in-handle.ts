import type { Request, Response } from 'express';
import { randomText } from '../../base/random.js';
import type { UaePassError } from '../../protocol/error.js';
import type { SessionRecord } from '../store.js';
import { keptFrom, requireNotEnded, type SessionHandle, storeError } from '../session-handle.js';
import { freeze, isTouchDue, type SignIn, ttlOf } from '../sign-in.js';
import { updateSession } from './update-session.js';
import { LazySession } from './lazy-session.js';
import type { BuiltInSessions } from './built-in-sessions.js';

/** A session of ours. The sign-in is read and written straight from the records; `req.session` is for the host. */
export class BuiltInHandle implements SessionHandle {
  readonly #builtIn: BuiltInSessions;
  readonly #req: Request;
  readonly #res: Response;
  #id: string | undefined;
  #record: SessionRecord | undefined;
  /** Absent on a path where the host has a session of its own. */
  #lazy: LazySession | undefined;
  #closed = false;

  constructor(own: BuiltInSessions, req: Request, res: Response) {
    this.#builtIn = own;
    this.#req = req;
    this.#res = res;
  }

  async load(): Promise<void> {
    this.#id = this.#builtIn.idOf(this.#req);
    if (this.#id) this.#record = await this.#builtIn.read(this.#id);
  }

  /** Gives the request its `req.session`. `onLateError` hears of a write that fails once the reply is on its way. */
  provideSession(onLateError: (error: UaePassError) => void): void {
    const { expressStore, middleware } = this.#builtIn;
    this.#lazy = new LazySession(this.#req, () => {
      expressStore.withLoaded({ id: this.#id, record: this.#record }, () => {
        void middleware(this.#req, this.#res, (error?: unknown) => error && onLateError(storeError(error)));
      });
      if (this.#closed) this.#close();
    });
  }

  get signIn(): SignIn | undefined {
    return this.#closed ? undefined : this.#record?.signIn;
  }

  get owner(): string | undefined {
    return this.signIn?.user.uuid;
  }

  cookieProblem(): undefined {
    return undefined;
  }

  touch(): Promise<void> {
    const activeAt = Date.now();
    return this.#change((signIn) =>
      isTouchDue(signIn, this.#builtIn.settings) ? { ...signIn, activeAt } : undefined,
    );
  }

  suspend(): Promise<void> {
    return this.#change((signIn) => ({ ...signIn, accountId: undefined }));
  }

  async start(signIn: SignIn): Promise<void> {
    const { settings } = this.#builtIn;
    const { store, keep } = settings;
    const kept = keep.length > 0 ? keptFrom(this.#req.session, keep) : {};
    const hostData = Object.keys(kept).length > 0 ? JSON.stringify(kept) : undefined;
    // An anonymous session goes only once the new one is stored, so that a failure loses no basket.
    if (this.signIn) await this.end('destroy');
    const id = store.newId?.(signIn.user.uuid) ?? randomText();
    await store.create(id, { signIn, hostData }, ttlOf(signIn, settings));
    await requireNotEnded(store, signIn.user.uuid, signIn.signedInAt).catch((error: unknown) => {
      // No cookie is sent for it, so the record is of no use even if it cannot be removed.
      store.remove(id).catch(() => undefined);
      throw error;
    });
    await this.end('destroy');
    this.#builtIn.sendId(this.#res, id);
  }

  async end(how: 'regenerate' | 'destroy'): Promise<void> {
    const { expressStore, settings } = this.#builtIn;
    // Even if it has run out here: another process may have longer limits.
    if (this.#id) await settings.store.remove(this.#id);
    this.#id = this.#record = undefined;
    if (how === 'destroy') this.#close();
    else if (this.#lazy?.isLoaded)
      (expressStore as unknown as { generate(req: Request): void }).generate(this.#req);
  }

  /** With no id, express-session neither saves `req.session` nor sends a cookie for it. */
  #close(): void {
    this.#closed = true;
    if (this.#lazy?.isLoaded) Reflect.set(this.#req, 'sessionID', undefined);
  }

  async #change(change: (signIn: SignIn) => SignIn | undefined): Promise<void> {
    if (!this.#id) return;
    let record = this.#record;
    await updateSession(this.#builtIn.settings, { id: this.#id, known: record }, (latest) => {
      const signIn = latest.signIn && change(latest.signIn);
      record = signIn ? { signIn: freeze(signIn), hostData: latest.hostData } : latest;
      return signIn && record;
    });
    this.#record = record;
  }
}
