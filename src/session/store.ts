import type { Request } from 'express';
import session, { type CookieOptions, type SessionData } from 'express-session';
import type { Records } from './records.js';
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

type Done = (error?: unknown) => void;

/** express-session's view of `Records`. It has no `touch`, so an unchanged session is never written. */
export class RecordStore extends session.Store {
  readonly #records: Records;
  readonly #idleMs: number;
  readonly #cookie: CookieOptions;
  /** Sessions known to have been stored. Saving one of these again must never create it. */
  readonly #stored = new WeakSet<object>();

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
      const data = (record.hostData ? JSON.parse(record.hostData) : {}) as Record<string, unknown>;
      data.cookie = this.#cookie;
      if (record.signIn) data.uaePass = new HeldSignIn(record.signIn);
      done(null, data as unknown as SessionData);
    }, done);
  }

  override createSession(req: Request, data: SessionData): Request['session'] {
    const loaded = super.createSession(req, data);
    this.#stored.add(loaded);
    return loaded;
  }

  set(id: string, data: SessionData, done: Done = () => undefined): void {
    const { cookie, uaePass, ...rest } = data as SessionData & { uaePass?: unknown };
    const signIn = uaePass instanceof HeldSignIn ? uaePass.signIn : undefined;
    const record = { signIn, hostData: Object.keys(rest).length > 0 ? JSON.stringify(rest) : undefined };
    const ttlMs = Math.max(1, Math.ceil(signIn ? expiryOf(signIn, this.#idleMs) - Date.now() : this.#idleMs));
    const write = this.#stored.has(data) ? 'update' : 'create';
    // express-session saves whatever has a new id, even with nothing in it.
    if (write === 'create' && !signIn && !record.hostData) return done();
    this.#stored.add(data);
    this.#records[write](id, record, ttlMs).then(() => done(), done);
  }

  destroy(id: string, done: Done = () => undefined): void {
    this.#records.remove(id).then(() => done(), done);
  }
}
