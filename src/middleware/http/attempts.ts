import type { IncomingMessage, ServerResponse } from 'node:http';
import { LRUCache } from 'lru-cache';
import { digest } from '../../base/digest.js';
import { randomText } from '../../base/random.js';
import type { Sealer } from '../../base/seal.js';
import type { Checks } from '../../protocol/client.js';
import type { Step } from '../../session/store.js';
import { type Attempt, checksOf, packAttempt, unpackAttempt } from './attempt-format.js';
import { type Cookies, roomIn } from './cookies.js';
import { cookieOf, LongReturnTos } from './long-return-to.js';

export const ATTEMPT_MS = 10 * 60_000;
/** The cookie outlives its attempt, so that someone who comes back late is known, and keeps their `returnTo`. */
const COOKIE_SECONDS = 3600;
const MAX_ATTEMPTS = 32;
/** For one `returnTo`, or late: a page that keeps asking must not push the other tabs out. */
const MAX_ALIKE = 5;
/** With a `returnTo` of this length, 32 attempts still fit in the Cookie header. */
const MAX_SHORT_RETURN_TO = 64;
/** A default nginx takes 8 kB. */
const MAX_HEADER_BYTES = 7600;
const CLEARING_BYTES = 150;
/** More than one address can start in an attempt's life, under the default rate limit. */
const MAX_USED = 20_000;
const STATE_BYTES = 16;
const NAME = /^try\.[\w-]{1,64}$/;

export interface Found {
  attempt: Attempt;
  status: 'live' | 'late' | 'used';
  /** Its long `returnTo` was overwritten by another tab's. */
  returnToLost: boolean;
}

/**
 * Each attempt lives in a sealed cookie of its own, named after its state. So tabs cannot overwrite
 * each other, a new session id loses nothing, and anonymous traffic stores nothing on the server.
 */
export class Attempts {
  readonly #cookies: Cookies;
  readonly #sealer: Sealer;
  readonly #longReturnTos: LongReturnTos;
  /** Stops a callback that arrives twice from sending its code twice, which may get the first token revoked. */
  readonly #used = new LRUCache<string, true>({ maxSize: MAX_USED, sizeCalculation: () => 1 });

  constructor(cookies: Cookies, sealer: Sealer) {
    this.#cookies = cookies;
    this.#sealer = sealer;
    this.#longReturnTos = new LongReturnTos(cookies);
  }

  /** Keeps an attempt, and drops the oldest of the others that no longer fit. Gives its state and verifier. */
  add<A extends Attempt>(
    req: IncomingMessage,
    res: ServerResponse,
    attempt: Omit<A, 'codeVerifier'>,
  ): Checks {
    const { state, returnTo = '' } = attempt as Omit<Attempt, 'codeVerifier'>;
    const name = `try.${state}`;
    const long =
      returnTo.length > MAX_SHORT_RETURN_TO ? this.#longReturnTos.prepare(req, returnTo) : undefined;
    const packed = packAttempt({
      ...(attempt as Omit<Attempt, 'codeVerifier'>),
      returnTo: long?.reference ?? returnTo,
    });
    const sealed = this.#sealer.seal(packed, name);
    this.#cookies.set(res, name, sealed, COOKIE_SECONDS);
    const bytes =
      this.#cookies.sizeOf(name, sealed) + (long ? this.#cookies.sizeOf(long.name, long.value) : 0);
    let headerBytes = (req.headers.cookie?.length ?? 0) + bytes;
    for (const [other, size] of req.headers.cookie ? this.#surplus(req, returnTo, bytes) : []) {
      // What the reply has no room to clear is left to a later one.
      if (roomIn(res) < CLEARING_BYTES + (long?.value.length ?? 0)) break;
      this.#cookies.clear(res, other);
      headerBytes -= size;
    }
    if (long && long.value.length < roomIn(res) && headerBytes <= MAX_HEADER_BYTES) {
      this.#cookies.set(res, long.name, long.value, COOKIE_SECONDS);
    }
    return checksOf(state, sealed);
  }

  /** The attempt that this browser holds under a state. */
  find(req: IncomingMessage, state: string | undefined): Found | undefined {
    const name = `try.${state ?? ''}`;
    const stored = NAME.test(name) && this.#open(name, this.#cookies.get(req, name) ?? '');
    return stored ? this.#describe(req, stored) : undefined;
  }

  newest(req: IncomingMessage): Attempt | undefined {
    const [stored] = this.all(req);
    return stored && this.#describe(req, stored).attempt;
  }

  /** Newest first. A long `returnTo` is left as its reference. */
  all(req: IncomingMessage): Attempt[] {
    return this.#cookies
      .all(req)
      .filter(([name]) => NAME.test(name))
      .reverse() // Browsers send the oldest first.
      .slice(0, 2 * MAX_ATTEMPTS)
      .flatMap(([name, sealed]) => this.#open(name, sealed) ?? [])
      .sort((a, b) => b.startedAt - a.startedAt);
  }

  markUsed({ state }: Attempt): void {
    // By its hash: the state may be a slice of the URL, and would keep all of that in memory.
    this.#used.set(digest(state), true);
  }

  remove(req: IncomingMessage, res: ServerResponse, { state, returnTo = '' }: Attempt): void {
    this.#cookies.clear(res, `try.${state}`);
    if (returnTo.length <= MAX_SHORT_RETURN_TO) return;
    const held = this.all(req);
    const reference = held.find((one) => one.state === state)?.returnTo;
    const name = cookieOf(reference);
    if (name && held.filter((one) => one.returnTo === reference).length === 1) this.#cookies.clear(res, name);
  }

  /** Any that is left is harmless: a sign-out has cancelled it, or it needs the session that has just ended. */
  clear(req: IncomingMessage, res: ServerResponse): void {
    for (const name of this.#sizes(req).keys())
      if (roomIn(res) >= CLEARING_BYTES) this.#cookies.clear(res, name);
  }

  /** The cookies to drop, the largest first, so that an attempt of `bytes` for `returnTo` fits beside the rest. */
  #surplus(req: IncomingMessage, returnTo: string, bytes: number): [name: string, size: number][] {
    const sizes = this.#sizes(req);
    const others =
      (req.headers.cookie?.length ?? 0) - [...sizes.values()].reduce((sum, size) => sum + size, 0);
    let room = MAX_HEADER_BYTES - others - bytes;
    const kept: (string | undefined)[] = [returnTo];
    for (const stored of this.all(req)) {
      const { attempt, status } = this.#describe(req, stored);
      const likeness = status === 'late' ? undefined : (attempt.returnTo ?? '');
      const names = [`try.${stored.state}`, cookieOf(stored.returnTo) ?? ''];
      const size = names.reduce((sum, name) => sum + (sizes.get(name) ?? 0), 0);
      if (size > room || kept.length >= MAX_ATTEMPTS) continue;
      if (kept.filter((other) => other === likeness).length >= MAX_ALIKE) continue;
      kept.push(likeness);
      room -= size;
      for (const name of names) sizes.delete(name);
    }
    return [...sizes].sort(([, a], [, b]) => b - a);
  }

  #sizes(req: IncomingMessage): Map<string, number> {
    const ours = this.#cookies.all(req).filter(([name]) => NAME.test(name) || /^to\.\d+$/.test(name));
    return new Map(ours.map(([name, value]) => [name, this.#cookies.sizeOf(name, value)]));
  }

  #open(name: string, sealed: string): Attempt | undefined {
    const text = this.#sealer.open(sealed, name);
    return text === undefined ? undefined : unpackAttempt(text, checksOf(name.slice('try.'.length), sealed));
  }

  #describe(req: IncomingMessage, stored: Attempt): Found {
    const returnTo = this.#longReturnTos.resolve(req, stored.returnTo);
    const status = this.#used.has(digest(stored.state))
      ? 'used'
      : stored.expiresAt > Date.now()
        ? 'live'
        : 'late';
    return {
      attempt: { ...stored, returnTo },
      status,
      returnToLost: returnTo === undefined && stored.returnTo !== undefined,
    };
  }
}

/** The state and times of a new attempt. */
export function newAttempt(ms: number, statePrefix = ''): Pick<Attempt, 'state' | 'startedAt' | 'expiresAt'> {
  const startedAt = Date.now();
  return { state: statePrefix + randomText(STATE_BYTES), startedAt, expiresAt: startedAt + ms };
}

/** The step that an attempt's callback takes, which a sign-out can cancel. */
export function stepOfAttempt({ state, expiresAt }: Attempt): Step {
  return { name: `attempt:${state}`, expiresAt };
}
