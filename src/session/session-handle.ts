import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Request } from 'express';
import { failureCode } from '../base/failure-code.js';
import { UaePassError } from '../protocol/error.js';
import type { Limits, SignIn } from './sign-in.js';
import type { Outcome, SessionLocation, Store } from './store.js';

export type NewSession = NonNullable<Outcome['session']>;

/** One request's session, the built-in one or the application's, and the sign-in on it. It throws `UaePassError`. */
export interface SessionHandle {
  readonly location: SessionLocation;
  /** As long as it is within its limits and has not been ended. */
  readonly signIn: SignIn | undefined;
  /** Whose data the session holds: the person signed in, or the one who timed out. */
  readonly owner: string | undefined;
  /** Why this session could not carry a person back to the callback, if it could not. */
  cookieProblem(redirectUri: URL): string | undefined;
  /** Resets the idle timeout. */
  touch(): Promise<void>;
  /** Takes the account off the sign-in, and leaves the rest of the session as it is. */
  suspend(): Promise<void>;
  /**
   * Ends the session, and stores a sign-in under a new id with the kept keys. The browser gets its cookie only after
   * `confirm` has resolved.
   */
  start(signIn: SignIn, confirm: (session: NewSession) => Promise<void>): Promise<void>;
  /** Gives the browser a session that another request started. Gives its sign-in, or nothing if that has ended. */
  resume(session: NewSession): Promise<SignIn | undefined>;
  /** Ends the session. `regenerate` gives the request an empty one under a new id; after `destroy` none is stored. */
  end(how: 'regenerate' | 'destroy'): Promise<void>;
}

export interface HandleSettings extends Limits {
  store: Store;
  /** Keys of `req.session` that are carried into a sign-in. */
  keep: readonly string[];
}

/** Reads and writes one of our cookies, under a name and with flags that are the caller's. */
export interface Cookie {
  get(req: Pick<IncomingMessage, 'headers'>): string | undefined;
  set(res: ServerResponse, value: string, seconds?: number): void;
}

export type Session = Request['session'] & Record<string, unknown>;

export function keptFrom(session: object | undefined, keep: readonly string[]): Record<string, unknown> {
  return Object.fromEntries(Object.entries(session ?? {}).filter(([key]) => keep.includes(key)));
}

/** Gives a function that puts the application's keys on `req.session` back as they are now. */
export function snapshotSession(req: Request): () => void {
  const current = (): object => (req as { session?: object }).session ?? {};
  const keysOf = (session: object): string[] =>
    Object.keys(session).filter((key) => !/^(cookie|uaePass(:.*)?)$/.test(key));
  const before = JSON.stringify(keptFrom(current(), keysOf(current())));
  return () => {
    const session = current();
    for (const key of keysOf(session)) Reflect.deleteProperty(session, key);
    Object.assign(session, JSON.parse(before));
  };
}

/** `endSessions()` came at or after this time. */
export async function endedSince(store: Store, uuid: string, time: number): Promise<boolean> {
  return (await store.timeOf(`ended-all:${uuid}`)) >= time;
}

export function storeError(error: unknown): UaePassError {
  if (error instanceof UaePassError) return error;
  return new UaePassError('store_unavailable', `The session store failed: ${failureCode(error)}.`);
}
