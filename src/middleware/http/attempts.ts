import type { Request, Response } from 'express';
import { LRUCache } from 'lru-cache';
import type { Sealer } from '../../base/seal.js';
import type { Cookies } from './cookies.js';

export const ATTEMPT_MS = 10 * 60_000;
const FORMAT = 1;
const MAX_COOKIES = 5;
const MAX_BYTES = 4096;
const MAX_READ = 24;
const NAME = /^try\.[\w-]{1,64}$/;

/** What every attempt has. Each feature adds the fields of its own kinds. */
export interface Attempt {
  kind: string;
  state: string;
  startedAt: number;
  expiresAt: number;
}

/**
 * Each trip to UAE PASS lives in a sealed cookie of its own, named after its state. So tabs cannot overwrite
 * each other, a new session id loses nothing, and anonymous traffic stores nothing on the server.
 */
export class Attempts {
  readonly #cookies: Cookies;
  readonly #sealer: Sealer;
  /** Stops a callback that arrives twice from sending its code twice, which may get the first token revoked. */
  readonly #spent = new LRUCache<string, true>({ max: 2000 });

  constructor(cookies: Cookies, sealer: Sealer) {
    this.#cookies = cookies;
    this.#sealer = sealer;
  }

  /** Keeps an attempt, and drops the oldest of the others that no longer fit. */
  add(req: Request, res: Response, attempt: Attempt): void {
    const name = `try.${attempt.state}`;
    const sealed = this.#sealer.seal(JSON.stringify({ v: FORMAT, ...attempt }), name);
    const sizeOf = (key: string, value: string): number =>
      this.#cookies.prefix.length + key.length + value.length;
    let bytes = sizeOf(name, sealed);
    this.#held(req).forEach((other, index) => {
      bytes += sizeOf(other.name, other.sealed);
      if (!other.attempt || index + 1 >= MAX_COOKIES || bytes > MAX_BYTES)
        this.#cookies.clear(res, other.name);
    });
    this.#cookies.set(res, name, sealed, Math.ceil((attempt.expiresAt - attempt.startedAt) / 1000));
  }

  /** The live attempt that this browser holds under a state. */
  find(req: Request, state: string | undefined): Attempt | undefined {
    const name = `try.${state ?? ''}`;
    return NAME.test(name) ? this.#open(name, this.#cookies.get(req, name) ?? '') : undefined;
  }

  newest(req: Request): Attempt | undefined {
    return this.#held(req)[0]?.attempt;
  }

  spend(res: Response, { state }: Attempt): void {
    this.#spent.set(state, true);
    this.#cookies.clear(res, `try.${state}`);
  }

  clear(req: Request, res: Response): void {
    for (const { name } of this.#held(req)) this.#cookies.clear(res, name);
  }

  /** Newest first, and the dead ones last. */
  #held(req: Request): { name: string; sealed: string; attempt: Attempt | undefined }[] {
    return this.#cookies
      .all(req)
      .filter(([name]) => NAME.test(name))
      .reverse() // Browsers send the oldest first.
      .slice(0, MAX_READ)
      .map(([name, sealed]) => ({ name, sealed, attempt: this.#open(name, sealed) }))
      .sort((a, b) => (b.attempt?.startedAt ?? 0) - (a.attempt?.startedAt ?? 0));
  }

  #open(name: string, sealed: string): Attempt | undefined {
    const text = this.#sealer.open(sealed, name);
    if (text === undefined) return undefined;
    const attempt = JSON.parse(text) as Attempt & { v: unknown };
    const live = attempt.v === FORMAT && attempt.expiresAt > Date.now() && !this.#spent.has(attempt.state);
    return live ? attempt : undefined;
  }
}

export function lasting(ms: number): Pick<Attempt, 'startedAt' | 'expiresAt'> {
  const startedAt = Date.now();
  return { startedAt, expiresAt: startedAt + ms };
}
