import type { Request } from 'express';
import session, { type CookieOptions, type Session, type SessionData } from 'express-session';
import { LRUCache } from 'lru-cache';
import type { Store, SessionRecord } from '../store.js';
import { endedSince, type HandleSettings } from '../session-handle.js';
import { type SignIn, ttlOf } from '../sign-in.js';
import { updateSession } from './update-session.js';

/**
 * Carries a sign-in on `req.session` while showing only its last activity. express-session serialises and
 * hashes the session twice a request, so this keeps that cheap; and a host that logs its session leaks nothing.
 */
export class HeldSignIn {
  readonly #signIn: SignIn;

  constructor(signIn: SignIn) {
    this.#signIn = signIn;
  }

  get signIn(): SignIn {
    return this.#signIn;
  }

  toJSON(): number {
    return this.#signIn.activeAt;
  }
}

/**
 * On a session that is in the store: its record as last read or written. Saving such a session must never
 * create it. It is hidden, so that it is neither hashed nor copied to another session.
 */
const STORED = Symbol('stored');

type Data = SessionData & { uaePass?: unknown; [STORED]?: SessionRecord };
interface Loaded {
  id: string | undefined;
  record: SessionRecord | undefined;
}
type Done = (error?: unknown) => void;

/** express-session's view of `Records`. It has no `touch`, so an unchanged session is never written. */
export class ExpressSessionStore extends session.Store {
  readonly #store: Store;
  readonly #settings: HandleSettings;
  readonly #cookie: CookieOptions;
  /** The sign-ins whose session the host has just destroyed while they were live, as `regenerate()` does. */
  readonly #movable = new LRUCache<string, true>({ maxSize: 10_000, sizeCalculation: () => 1, ttl: 60_000 });
  #loaded: Loaded | undefined;

  constructor(settings: HandleSettings, cookie: CookieOptions) {
    super();
    this.#store = settings.store;
    this.#settings = settings;
    this.#cookie = cookie;
  }

  /** While `run` runs, `get` answers at once from a record that has been read already. */
  withLoaded(loaded: Loaded, run: () => void): void {
    this.#loaded = loaded;
    try {
      run();
    } finally {
      this.#loaded = undefined;
    }
  }

  get(id: string, done: (error: unknown, data?: SessionData) => void): void {
    const give = (record: SessionRecord | undefined): void => {
      if (!record) return done(null);
      const data = (record.hostData ? JSON.parse(record.hostData) : {}) as Record<PropertyKey, unknown>;
      data.cookie = this.#cookie;
      if (record.signIn) data.uaePass = new HeldSignIn(record.signIn);
      data[STORED] = record;
      done(null, data as unknown as Data);
    };
    if (this.#loaded) give(this.#loaded.id === id ? this.#loaded.record : undefined);
    else this.#store.read(id).then(give, done);
  }

  override createSession(req: Request, data: Data): Session & SessionData {
    return noteStored(super.createSession(req, data), data[STORED]);
  }

  set(id: string, data: Data, done: Done = () => undefined): void {
    const { cookie, uaePass, [STORED]: stored, ...rest } = data;
    const signIn = uaePass instanceof HeldSignIn ? uaePass.signIn : undefined;
    const record = { signIn, hostData: Object.keys(rest).length > 0 ? JSON.stringify(rest) : undefined };
    // express-session saves whatever has a new id, even if it is empty or has just been saved.
    if (signIn === stored?.signIn && record.hostData === stored?.hostData) return done();
    // A host that takes the sign-in off the session has ended it.
    if (stored?.signIn && !signIn) return this.destroy(id, done);
    noteStored(data, record);
    // The host's data goes beside the sign-in as it is stored now: a slow request's own copy has an old idle time.
    const writing = stored
      ? updateSession(this.#settings, { id }, (latest) => ({
          signIn: latest.signIn,
          hostData: record.hostData,
        }))
      : this.#create(id, record);
    writing.then(
      () => done(),
      (error: unknown) => {
        noteStored(data, stored);
        done(error);
      },
    );
  }

  destroy(id: string, done: Done = () => undefined): void {
    this.#remove(id).then(() => done(), done);
  }

  async #remove(id: string): Promise<void> {
    const signIn = (await this.#store.read(id))?.signIn;
    await this.#store.remove(id);
    if (signIn) this.#movable.set(signIn.id, true);
  }

  /** A host may copy a sign-in to a new id, as Passport's `keepSessionInfo` does, but not one that had ended. */
  async #create(id: string, record: SessionRecord): Promise<void> {
    const { signIn } = record;
    if (signIn && !this.#movable.delete(signIn.id)) return;
    await this.#store.create(id, record, ttlOf(signIn, this.#settings));
    if (signIn && (await endedSince(this.#store, signIn.user.uuid, signIn.signedInAt)))
      await this.#store.remove(id);
  }
}

function noteStored<T extends object>(data: T, record: SessionRecord | undefined): T {
  return Object.defineProperty(data, STORED, { value: record, configurable: true });
}
