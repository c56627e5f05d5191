import type { IncomingMessage, ServerResponse } from 'node:http';
import { sign, unsign } from 'cookie-signature';
import type { RequestHandler } from 'express';
import session from 'express-session';
import { randomText } from '../../base/random.js';
import type { SessionRecord } from '../store.js';
import type { HandleSettings } from '../session-handle.js';
import { expiryOf } from '../sign-in.js';
import { ExpressSessionStore } from './express-session-store.js';

/** Reads and writes the session cookie, under a name and with flags that are the caller's. */
export interface SessionCookie {
  name: string;
  secure: boolean;
  get(req: IncomingMessage): string | undefined;
  set(res: ServerResponse, value: string): void;
}

/** What the requests share when the session is ours: express-session, its store, and its form of the cookie. */
export class BuiltInSessions {
  readonly settings: HandleSettings;
  readonly expressStore: ExpressSessionStore;
  readonly middleware: RequestHandler;
  readonly #cookie: SessionCookie;
  readonly #keys: Buffer[];

  constructor(settings: HandleSettings, { cookie, keys }: { cookie: SessionCookie; keys: Buffer[] }) {
    const flags = { httpOnly: true, sameSite: 'lax', secure: cookie.secure, path: '/' } as const;
    this.settings = settings;
    this.#cookie = cookie;
    this.#keys = keys;
    this.expressStore = new ExpressSessionStore(settings, flags);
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
  idOf(req: IncomingMessage): string | undefined {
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
}
