import type { Request, Response } from 'express';
import { randomText } from '../../base/random.js';
import type { UaePassError } from '../../protocol/error.js';
import type { SessionRecord } from '../records.js';
import { keptFrom, requireNotEnded, type Seat, storeError } from '../seat.js';
import { freeze, isTouchDue, type SignIn, ttlOf } from '../sign-in.js';
import { amend } from './amend.js';
import { LazySession } from './lazy-session.js';
import type { OwnSessions } from './own-sessions.js';

/** A session of ours. The sign-in is read and written straight from the records; `req.session` is for the host. */
export class OwnSeat implements Seat {
  readonly #own: OwnSessions;
  readonly #req: Request;
  readonly #res: Response;
  #id: string | undefined;
  #record: SessionRecord | undefined;
  /** Absent on a path where the host has a session of its own. */
  #lazy: LazySession | undefined;
  #closed = false;

  constructor(own: OwnSessions, req: Request, res: Response) {
    this.#own = own;
    this.#req = req;
    this.#res = res;
  }

  async load(): Promise<void> {
    this.#id = this.#own.idOf(this.#req);
    if (this.#id) this.#record = await this.#own.read(this.#id);
  }

  /** Gives the request its `req.session`. `onLateError` hears of a write that fails once the reply is on its way. */
  provideSession(onLateError: (error: UaePassError) => void): void {
    const { store, middleware } = this.#own;
    this.#lazy = new LazySession(this.#req, () => {
      store.withLoaded({ id: this.#id, record: this.#record }, () => {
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

  faultFor(): undefined {
    return undefined;
  }

  touch(): Promise<void> {
    const activeAt = Date.now();
    return this.#change((signIn) =>
      isTouchDue(signIn, this.#own.settings) ? { ...signIn, activeAt } : undefined,
    );
  }

  suspend(): Promise<void> {
    return this.#change((signIn) => ({ ...signIn, accountId: undefined }));
  }

  async start(signIn: SignIn): Promise<void> {
    const { settings } = this.#own;
    const { records, keep } = settings;
    const kept = keep.length > 0 ? keptFrom(this.#req.session, keep) : {};
    const hostData = Object.keys(kept).length > 0 ? JSON.stringify(kept) : undefined;
    // An anonymous session goes only once the new one is stored, so that a failure loses no basket.
    if (this.signIn) await this.end('destroy');
    const id = records.newId?.(signIn.user.uuid) ?? randomText();
    await records.create(id, { signIn, hostData }, ttlOf(signIn, settings));
    await requireNotEnded(records, signIn.user.uuid, signIn.signedInAt).catch((error: unknown) => {
      // No cookie is sent for it, so the record is of no use even if it cannot be removed.
      records.remove(id).catch(() => undefined);
      throw error;
    });
    await this.end('destroy');
    this.#own.sendId(this.#res, id);
  }

  async end(how: 'regenerate' | 'destroy'): Promise<void> {
    const { store, settings } = this.#own;
    // Even if it has run out here: another process may have longer limits.
    if (this.#id) await settings.records.remove(this.#id);
    this.#id = this.#record = undefined;
    if (how === 'destroy') this.#close();
    else if (this.#lazy?.isLoaded) (store as unknown as { generate(req: Request): void }).generate(this.#req);
  }

  /** With no id, express-session neither saves `req.session` nor sends a cookie for it. */
  #close(): void {
    this.#closed = true;
    if (this.#lazy?.isLoaded) Reflect.set(this.#req, 'sessionID', undefined);
  }

  async #change(change: (signIn: SignIn) => SignIn | undefined): Promise<void> {
    if (!this.#id) return;
    let record = this.#record;
    await amend(this.#own.settings, { id: this.#id, known: record }, (latest) => {
      const signIn = latest.signIn && change(latest.signIn);
      record = signIn ? { signIn: freeze(signIn), hostData: latest.hostData } : latest;
      return signIn && record;
    });
    this.#record = record;
  }
}
