import type { IncomingMessage, ServerResponse } from 'node:http';
import { sign, unsign } from 'cookie-signature';
import type { RequestHandler } from 'express';
import session from 'express-session';
import { randomText } from '../../base/random.js';
import type { Cookie, HandleSettings } from '../session-handle.js';
import { expiryOf, freeze, isTouchDue, type SignIn } from '../sign-in.js';
import type { Steps } from '../steps.js';
import type { SessionRecord } from '../store.js';
import { ExpressSessionStore } from './express-session-store.js';
import { updateSession } from './update-session.js';

export interface SessionCookie extends Cookie {
  name: string;
  secure: boolean;
}

/** What requests share when the session is the built-in one: express-session, its store, and its form of the cookie. */
export class BuiltInSessions {
  readonly settings: HandleSettings;
  readonly expressStore: ExpressSessionStore;
  readonly middleware: RequestHandler;
  readonly #cookie: SessionCookie;
  readonly #keys: Buffer[];

  constructor(
    settings: HandleSettings,
    { cookie, keys, steps }: { cookie: SessionCookie; keys: Buffer[]; steps: Steps },
  ) {
    const flags = { httpOnly: true, sameSite: 'lax', secure: cookie.secure, path: '/' } as const;
    this.settings = settings;
    this.#cookie = cookie;
    this.#keys = keys;
    this.expressStore = new ExpressSessionStore(settings, { cookie: flags, steps });
    this.middleware = session({
      name: cookie.name,
      secret: keys,
      store: this.expressStore,
      genid: () => randomText(),
      cookie: flags,
      resave: false,
      saveUninitialized: false,
    });
  }

  /** The session id in a request's cookie, if one of our secrets signed it. */
  idOf(req: Pick<IncomingMessage, 'headers'>): string | undefined {
    const value = this.#cookie.get(req);
    if (!value?.startsWith('s:')) return undefined;
    for (const key of this.#keys) {
      const id = unsign(value.slice(2), key);
      if (id) return id;
    }
    return undefined;
  }

  sendId(res: ServerResponse, id: string): void {
    this.#cookie.set(res, encodeURIComponent(`s:${sign(id, this.#keys[0] as Buffer)}`));
  }

  /** A session's record, unless its sign-in has run out. */
  async read(id: string): Promise<SessionRecord | undefined> {
    const record = await this.settings.store.read(id);
    return record?.signIn && expiryOf(record.signIn, this.settings) <= Date.now() ? undefined : record;
  }

  /** Resets the idle timeout of a session that has just been read. Gives the record as it then stands. */
  async touch(id: string, known: SessionRecord): Promise<SessionRecord> {
    const activeAt = Date.now();
    return this.change(id, known, (signIn) =>
      isTouchDue(signIn, this.settings) ? { ...signIn, activeAt } : undefined,
    );
  }

  /** Changes a session's sign-in, unless `change` gives `undefined`. Gives the record as it then stands. */
  async change(
    id: string,
    known: SessionRecord,
    change: (signIn: SignIn) => SignIn | undefined,
  ): Promise<SessionRecord> {
    let record = known;
    await updateSession(this.settings, { id, known }, (latest) => {
      const signIn = latest.signIn && change(latest.signIn);
      record = signIn ? { signIn: freeze(signIn), hostData: latest.hostData } : latest;
      return signIn && record;
    });
    return record;
  }
}
