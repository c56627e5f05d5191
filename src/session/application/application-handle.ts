import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { promisify } from 'node:util';
import { withDeadline } from '../../base/deadline.js';
import type { Sealer } from '../../base/seal.js';
import { UaePassError } from '../../protocol/error.js';
import { openRecord, sealRecord } from '../record-format.js';
import type { SessionRecord } from '../store.js';
import {
  endedSince,
  keptFrom,
  requireNotEnded,
  type SessionHandle,
  type HandleSettings,
  type Session,
  storeError,
} from '../session-handle.js';
import { expiryOf, isTouchDue, LONGEST_SESSION_MS, type SignIn } from '../sign-in.js';
import { cookieProblemOf } from './cookie-faults.js';

export interface ApplicationSettings extends HandleSettings {
  sealer: Sealer;
  /** Where the sign-in is on the session. Each app that shares that session has its own. */
  slot: string;
  timeoutMs: number;
}

/**
 * A session of the host's, in which the sign-in is one sealed string. The host's store can neither find a person's
 * sessions nor stop a slow request from writing an old one back, so endings and activity are also marks in our records.
 */
export class ApplicationHandle implements SessionHandle {
  signIn: SignIn | undefined;
  /** The sign-in that is, or was until it timed out. */
  #held: SessionRecord['lapsed'];
  readonly #settings: ApplicationSettings;
  readonly #req: { session?: Session };

  constructor(settings: ApplicationSettings, req: IncomingMessage) {
    this.#settings = settings;
    this.#req = req as { session?: Session };
  }

  /** Reads the sign-in, and changes nothing. Gives what is left to do about one that is over. */
  async look(): Promise<(() => Promise<void>) | undefined> {
    const { sealer, slot, store, keep } = this.#settings;
    const held = this.#req.session?.[slot];
    if (held === undefined) return undefined;
    const {
      signIn,
      lapsed = signIn && { id: signIn.id, uuid: signIn.user.uuid, signedInAt: signIn.signedInAt },
    } = openRecord(sealer, held, slot) ?? {};
    const empty = (): Promise<void> => this.#call('regenerate');
    if (!lapsed || Date.now() - lapsed.signedInAt > LONGEST_SESSION_MS) return empty;

    const [ended, allEnded, activeAt] = await Promise.all([
      store.timeOf(`ended:${lapsed.id}`),
      endedSince(store, lapsed.uuid, lapsed.signedInAt),
      signIn && isTouchDue(signIn, this.#settings) ? store.timeOf(`active:${signIn.id}`) : 0,
    ]);
    if (ended || allEnded) return empty;
    const latest = signIn && activeAt > signIn.activeAt ? { ...signIn, activeAt } : signIn;
    const live = latest && expiryOf(latest, this.#settings) > Date.now();
    if (!live && keep.length === 0) return empty;
    this.#held = lapsed;
    if (live) this.signIn = latest;
    return signIn && !live ? () => this.#lapse(lapsed) : undefined;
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
    const noted = this.#settings.store.setTimestamp(`active:${signIn.id}`, Math.ceil(this.#settings.idleMs));
    await Promise.all([noted, this.#hold({ signIn: { ...signIn, activeAt: Date.now() } })]);
  }

  async suspend(): Promise<void> {
    const { signIn } = this;
    if (!signIn) return;
    // Under a new id, so that the old one can be ended against a slow request that writes it back.
    await this.#markEnded();
    const id = randomUUID();
    await this.#hold({ signIn: { ...signIn, id, accountId: undefined } });
    this.#held = { id, uuid: signIn.user.uuid, signedInAt: signIn.signedInAt };
  }

  async start(signIn: SignIn): Promise<void> {
    const kept = keptFrom(this.#session, this.#settings.keep);
    await this.end('regenerate');
    Object.assign(this.#session, kept);
    try {
      await this.#hold({ signIn });
      await requireNotEnded(this.#settings.store, signIn.user.uuid, signIn.signedInAt);
    } catch (error) {
      // No cookie is sent for it now, so it is of no use even if it cannot be removed.
      this.#session.destroy(() => undefined);
      this.signIn = undefined;
      throw error;
    }
  }

  async end(how: 'regenerate' | 'destroy'): Promise<void> {
    // The mark first: if it fails, the session is still there for a second try to end for good.
    await this.#markEnded();
    await this.#call(how);
  }

  async #markEnded(): Promise<void> {
    const { store, keep } = this.#settings;
    // Kept keys outlive a time-out, so then the mark must as well.
    const ttlMs = keep.length > 0 ? LONGEST_SESSION_MS : (this.signIn?.endsAt ?? 0) - Date.now();
    if (this.#held) await store.addTombstone(`ended:${this.#held.id}`, Math.max(1, ttlMs));
    this.signIn = this.#held = undefined;
  }

  /** Leaves the kept keys, and a note of whose they are. The id stays, so that parallel requests lose nothing. */
  #lapse(lapsed: SessionRecord['lapsed']): Promise<void> {
    for (const key of Object.keys(this.#session)) {
      if (key !== 'cookie' && !this.#settings.keep.includes(key)) Reflect.deleteProperty(this.#session, key);
    }
    // If the store takes no writes, the next request does this again.
    return this.#hold({ lapsed }).catch(() => undefined);
  }

  async #hold(record: SessionRecord): Promise<void> {
    const { sealer, slot } = this.#settings;
    this.#session[slot] = sealRecord(sealer, record, slot);
    await this.#call('save');
    this.signIn = record.signIn;
  }

  async #call(method: 'save' | 'regenerate' | 'destroy'): Promise<void> {
    const session = this.#session;
    const { timeoutMs } = this.#settings;
    const late = (): Error =>
      new UaePassError('store_unavailable', `Your session store did not answer within ${timeoutMs} ms.`);
    await withDeadline(timeoutMs, late, promisify(session[method].bind(session))).catch((error: unknown) => {
      // Or express-session would still send a new cookie, and a second try would miss the old session.
      if (method !== 'save') delete this.#req.session;
      throw storeError(error);
    });
  }

  get #session(): Session {
    if (this.#req.session) return this.#req.session;
    throw new UaePassError('session_unusable', 'req.session is gone.');
  }
}
