import type { IncomingMessage } from 'node:http';
import type { Request, Response } from 'express';
import type { OnCall } from '../base/call-event.js';
import { digest } from '../base/digest.js';
import { createSealer, deriveKey } from '../base/seal.js';
import { UaePassError } from '../protocol/error.js';
import { covers } from './host/cookie-faults.js';
import { HostSeat, type HostSettings } from './host/host-seat.js';
import { memoryRecords } from './memory-records.js';
import { OwnSeat } from './own/own-seat.js';
import { OwnSessions, type SessionCookie } from './own/own-sessions.js';
import type { Records } from './records.js';
import { redisRecords } from './redis-records.js';
import type { Seat, Session } from './seat.js';
import { expiryOf, type Limits, LONGEST_SESSION_MS, type SignIn } from './sign-in.js';

export interface SessionSettings extends Limits {
  secrets: readonly string[];
  /** The environment, the client id and the app's address: a session made under others does not open. */
  scope: readonly string[];
  cookie: SessionCookie;
  callbackPath: string;
  keep: readonly string[];
  maxSessions: number;
  redisUrl: string | undefined;
  /** For a store of the host's. */
  timeoutMs: number;
  onCall: OnCall | undefined;
}

/** Finds each request's seat. The sign-in lives in the host's session if that covers our routes, and else in ours. */
export class Sessions {
  readonly records: Records;
  readonly limits: Limits;
  readonly #settings: SessionSettings;
  readonly #own: OwnSessions;
  readonly #host: HostSettings;
  /** Where sign-ins are known to live: our routes have been seen with the host's session, or without one. */
  #kind: 'host' | 'own' | undefined;
  /** The store of a host's session that holds sign-ins or, while `#kind` is unknown, may do. */
  #hostStore: object | undefined;

  constructor(settings: SessionSettings) {
    const { secrets, scope, redisUrl, idleMs, maxMs, keep, cookie, timeoutMs, onCall } = settings;
    const sealer = createSealer(secrets, ['session', ...scope]);
    this.#settings = settings;
    this.limits = { idleMs, maxMs };
    this.records = redisUrl
      ? redisRecords({ url: redisUrl, scope, sealer, onCall })
      : memoryRecords(settings.maxSessions);
    const shared = { ...this.limits, records: this.records, keep };
    const keys = secrets.map((secret) => deriveKey(secret, ['session-id', ...scope]));
    this.#own = new OwnSessions(shared, { cookie, keys });
    this.#host = {
      ...shared,
      sealer,
      timeoutMs,
      slot: `uaePass:${digest(JSON.stringify(scope)).slice(0, 8)}`,
    };
  }

  /** Reads the request's sign-in, ends one that is over, and sees that there is a `req.session`. */
  async open(
    req: Request,
    res: Response,
    options: { onOurRoute: boolean; onLateError: (error: UaePassError) => void },
  ): Promise<Seat> {
    const hosts = req.session as Session | undefined;
    if (this.#belongsToHost(req, hosts, options.onOurRoute)) {
      if (hosts) this.#hostStore = Object(req.sessionStore) as object;
      const seat = new HostSeat(this.#host, req);
      const tidy = await seat.look();
      await tidy?.();
      return seat;
    }
    const seat = new OwnSeat(this.#own, req, res);
    await seat.load();
    if (!hosts) seat.provideSession(options.onLateError);
    return seat;
  }

  /** The live sign-in of a request that will get no response. Nothing is changed. */
  async peek(req: IncomingMessage & { session?: object }): Promise<SignIn | undefined> {
    if (req.session && this.#host.slot in req.session) {
      const seat = new HostSeat(this.#host, req);
      await seat.look();
      return seat.signIn;
    }
    const id = this.#kind !== 'host' && this.#own.idOf(req);
    return id ? (await this.#own.read(id))?.signIn : undefined;
  }

  async listFor(uuid: string): Promise<SignIn[]> {
    return (await this.records.listFor(uuid)).filter((signIn) => expiryOf(signIn, this.limits) > Date.now());
  }

  /** Ends a person's sessions, and refuses any sign-in of theirs that began at `upTo` or before. */
  async endAllFor(uuid: string, upTo?: number): Promise<void> {
    // The mark first, so that a sign-in under way meets one or the other.
    await this.records.mark(`ended-all:${uuid}`, LONGEST_SESSION_MS, upTo);
    await this.records.removeFor(uuid);
    const store = this.#kind === 'own' ? undefined : this.#hostStore;
    if (store && store.constructor.name !== 'MemoryStore' && !this.#settings.redisUrl) {
      const message =
        'The sessions are ended in this process only. With a store of your own, set redisUrl too.';
      throw new UaePassError('invalid_settings', message);
    }
  }

  #belongsToHost(req: Request, hosts: Session | undefined, onOurRoute: boolean): boolean {
    if (hosts && (onOurRoute || this.#host.slot in hosts)) this.#kind = 'host';
    // From then on, a request without it is a fault: a sign-out there would end nothing.
    if (this.#kind === 'host') return true;
    if (this.#kind === 'own' || (!hosts && !onOurRoute)) return false;
    // The host's session may be on some paths only, such as /admin. Our own cookie shows that.
    if (hosts) return covers(hosts, this.#settings.callbackPath) && !this.#own.idOf(req);
    // Or its store may be down just now, which a sign-out must not take for success.
    if (this.#hostStore && req.method === 'POST' && !this.#own.idOf(req)) return true;
    this.#kind = 'own';
    return false;
  }
}
