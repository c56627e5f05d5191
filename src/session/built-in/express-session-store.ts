import type { Request } from 'express';
import session, { type CookieOptions, type Session, type SessionData } from 'express-session';
import { LRUCache } from 'lru-cache';
import type { Store, SessionRecord } from '../store.js';
import { endedSince, type HandleSettings } from '../session-handle.js';
import { type SignIn, ttlOf } from '../sign-in.js';
import { stepNameOf, type Steps } from '../steps.js';
import { updateSession } from './update-session.js';

/**
 * Carries a sign-in on `req.session` while showing only its last activity. express-session serialises and
 * hashes the session twice a request, so this keeps that cheap; and an application that logs its session leaks nothing.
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
/** On an empty session that we put in place of an ended one. It is stored only if the application writes to it. */
const UNWANTED = Symbol('unwanted');

type Data = SessionData & { uaePass?: unknown; [STORED]?: SessionRecord; [UNWANTED]?: true };
interface Loaded {
  id: string | undefined;
  record: SessionRecord | undefined;
}
type Done = (error?: unknown) => void;

/** express-session's view of our `Store`. It has no `touch`, so an unchanged session is never written. */
export class ExpressSessionStore extends session.Store {
  /** express-session adds this. */
  declare generate: (req: Request) => void;
  readonly #store: Store;
  readonly #settings: HandleSettings;
  readonly #cookie: CookieOptions;
  readonly #steps: Steps;
  /** By sign-in id: the step that began when the application destroyed its live session, as `regenerate()` does. */
  readonly #moves = new LRUCache<string, string>({ maxSize: 10_000, sizeCalculation: () => 1, ttl: 60_000 });
  #loaded: Loaded | undefined;

  constructor(settings: HandleSettings, { cookie, steps }: { cookie: CookieOptions; steps: Steps }) {
    super();
    this.#store = settings.store;
    this.#settings = settings;
    this.#cookie = cookie;
    this.#steps = steps;
  }

  /** Makes a stored record the request's `req.session`. */
  show(req: Request, record: SessionRecord): void {
    this.createSession(req, this.#dataOf(record));
  }

  /** Gives the request an empty `req.session`, under a new id. */
  startEmpty(req: Request): void {
    this.generate(req);
    Object.defineProperty(req.session, UNWANTED, { value: true });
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
    const give = (record: SessionRecord | undefined): void => done(null, record && this.#dataOf(record));
    if (this.#loaded) give(this.#loaded.id === id ? this.#loaded.record : undefined);
    else this.#store.read(id).then(give, done);
  }

  override createSession(req: Request, data: Data): Session & SessionData {
    return setStored(super.createSession(req, data), data[STORED]);
  }

  set(id: string, data: Data, done: Done = () => undefined): void {
    const { cookie, uaePass, [STORED]: stored, ...rest } = data;
    const signIn = uaePass instanceof HeldSignIn ? uaePass.signIn : undefined;
    const record = { signIn, hostData: Object.keys(rest).length > 0 ? JSON.stringify(rest) : undefined };
    // express-session saves whatever has a new id, even if it has just been saved.
    const unchanged = signIn === stored?.signIn && record.hostData === stored?.hostData;
    if (unchanged && (stored ?? data[UNWANTED])) return done();
    // An application that takes the sign-in off the session has ended it.
    if (stored?.signIn && !signIn) return this.destroy(id, done);
    setStored(data, record);
    // The application's data goes beside the sign-in as it is stored now: a slow request's own copy has an old idle time.
    const writing = stored
      ? updateSession(this.#settings, { id }, (latest) => ({
          signIn: latest.signIn,
          hostData: record.hostData,
        }))
      : this.#create(id, record);
    writing.then(
      () => done(),
      (error: unknown) => {
        setStored(data, stored);
        done(error);
      },
    );
  }

  destroy(id: string, done: Done = () => undefined): void {
    this.#remove(id).then(() => done(), done);
  }

  #dataOf(record: SessionRecord): Data {
    const data = JSON.parse(record.hostData ?? '{}') as object;
    const signIn = record.signIn && { uaePass: new HeldSignIn(record.signIn) };
    // express-session makes a `Cookie` of these options.
    return { ...data, ...signIn, cookie: this.#cookie, [STORED]: record } as unknown as Data;
  }

  async #remove(sessionId: string): Promise<void> {
    const signIn = (await this.#store.read(sessionId))?.signIn;
    const step = stepNameOf({ location: 'built-in', sessionId });
    // A full store must still let the session go. The sign-in then cannot be moved.
    const movable =
      signIn &&
      (await this.#steps.saveOutcome(step, {}).then(
        () => true,
        () => false,
      ));
    await this.#store.remove(sessionId);
    if (movable) this.#moves.set(signIn.id, step);
  }

  /** An application may copy a sign-in to a new id, as Passport's `keepSessionInfo` does, but not one that has ended. */
  async #create(sessionId: string, record: SessionRecord): Promise<void> {
    const { signIn } = record;
    if (!signIn) return this.#store.create(sessionId, record, ttlOf(undefined, this.#settings));
    const step = this.#moves.get(signIn.id);
    if (!step) return;
    this.#moves.delete(signIn.id);
    await this.#store.create(sessionId, record, ttlOf(signIn, this.#settings));
    let stays = false;
    try {
      await this.#steps.saveOutcome(step, { session: { location: 'built-in', sessionId } });
      const ended = await endedSince(this.#store, signIn.user.uuid, signIn.signedInAt);
      stays = !ended && !(await this.#steps.isCancelled(step));
    } finally {
      if (!stays) await this.#store.remove(sessionId);
    }
  }
}

function setStored<T extends object>(data: T, record: SessionRecord | undefined): T {
  return Object.defineProperty(data, STORED, { value: record, configurable: true });
}
