import type { IncomingMessage, ServerResponse } from 'node:http';
import { sign, unsign } from 'cookie-signature';
import type { RequestHandler } from 'express';
import session from 'express-session';
import { randomText } from '../../base/random.js';
import type { SessionRecord } from '../records.js';
import type { SeatSettings } from '../seat.js';
import { expiryOf } from '../sign-in.js';
import { RecordStore } from './store.js';

/** Reads and writes the session cookie, under a name and with flags that are the caller's. */
export interface SessionCookie {
  name: string;
  secure: boolean;
  get(req: IncomingMessage): string | undefined;
  set(res: ServerResponse, value: string): void;
}

/** What the requests share when the session is ours: express-session, its store, and its form of the cookie. */
export class OwnSessions {
  readonly settings: SeatSettings;
  readonly store: RecordStore;
  readonly middleware: RequestHandler;
  readonly #cookie: SessionCookie;
  readonly #keys: Buffer[];

  constructor(settings: SeatSettings, { cookie, keys }: { cookie: SessionCookie; keys: Buffer[] }) {
    const flags = { httpOnly: true, sameSite: 'lax', secure: cookie.secure, path: '/' } as const;
    this.settings = settings;
    this.#cookie = cookie;
    this.#keys = keys;
    this.store = new RecordStore(settings, flags);
    this.middleware = session({
      name: cookie.name,
      secret: keys,
      store: this.store,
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
    const record = await this.settings.records.read(id);
    return record?.signIn && expiryOf(record.signIn, this.settings) <= Date.now() ? undefined : record;
  }
}
