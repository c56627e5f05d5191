import type { Request } from 'express';
import session, { type CookieOptions, type SessionData } from 'express-session';
import type { Records, SessionRecord } from './records.js';
import { expiryOf, type SignIn } from './sign-in.js';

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
type Done = (error?: unknown) => void;

/** express-session's view of `Records`. It has no `touch`, so an unchanged session is never written. */
export class RecordStore extends session.Store {
  readonly #records: Records;
  readonly #idleMs: number;
  readonly #cookie: CookieOptions;

  constructor(options: { records: Records; idleMs: number; cookie: CookieOptions }) {
    super();
    this.#records = options.records;
    this.#idleMs = options.idleMs;
    this.#cookie = options.cookie;
  }

  get(id: string, done: (error: unknown, data?: SessionData) => void): void {
    this.#records.read(id).then((record) => {
      if (!record) {
        done(null);
        return;
      }
      const data = (record.hostData ? JSON.parse(record.hostData) : {}) as Record<PropertyKey, unknown>;
      data.cookie = this.#cookie;
      if (record.signIn) data.uaePass = new HeldSignIn(record.signIn);
      data[STORED] = record;
      done(null, data as unknown as Data);
    }, done);
  }

  override createSession(req: Request, data: Data): Request['session'] {
    return noteStored(super.createSession(req, data), data[STORED]);
  }

  set(id: string, data: Data, done: Done = () => undefined): void {
    const { cookie, uaePass, [STORED]: stored, ...rest } = data;
    const signIn = uaePass instanceof HeldSignIn ? uaePass.signIn : undefined;
    const record = { signIn, hostData: Object.keys(rest).length > 0 ? JSON.stringify(rest) : undefined };
    const ttlMs = Math.max(1, Math.ceil(signIn ? expiryOf(signIn, this.#idleMs) - Date.now() : this.#idleMs));
    // express-session saves whatever has a new id, even if it is empty or has just been saved.
    if (signIn === stored?.signIn && record.hostData === stored?.hostData) return done();
    // A host that takes the sign-in off the session has ended it.
    if (stored?.signIn && !signIn) return this.destroy(id, done);
    noteStored(data, record);
    this.#records[stored ? 'update' : 'create'](id, record, ttlMs).then(
      () => done(),
      (error: unknown) => {
        noteStored(data, stored);
        done(error);
      },
    );
  }

  destroy(id: string, done: Done = () => undefined): void {
    this.#records.remove(id).then(() => done(), done);
  }
}

function noteStored<T extends object>(data: T, record: SessionRecord | undefined): T {
  return Object.defineProperty(data, STORED, { value: record, configurable: true });
}
