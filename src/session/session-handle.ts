import type { Request } from 'express';
import { failureCode } from '../base/failure-code.js';
import { UaePassError } from '../protocol/error.js';
import type { Store } from './store.js';
import type { Limits, SignIn } from './sign-in.js';

/** One request's session, ours or the host's, and the sign-in on it. Failures are `UaePassError`s. */
export interface SessionHandle {
  /** As long as it is within its limits and has not been ended. */
  readonly signIn: SignIn | undefined;
  /** Whose data the session holds: the person signed in, or the one who timed out. */
  readonly owner: string | undefined;
  /** Why this session could not carry a person back to the callback, if it could not. */
  cookieProblem(redirectUri: URL): string | undefined;
  /** Notes that the person is active. */
  touch(): Promise<void>;
  /** Takes the account off the sign-in, and leaves the rest of the session as it is. */
  suspend(): Promise<void>;
  /** Ends the session, and stores a sign-in under a new id with the kept keys. */
  start(signIn: SignIn): Promise<void>;
  /** Ends the session. `regenerate` gives the request an empty one under a new id; after `destroy` none is stored. */
  end(how: 'regenerate' | 'destroy'): Promise<void>;
}

export interface HandleSettings extends Limits {
  store: Store;
  /** Keys of `req.session` that are carried into a sign-in. */
  keep: readonly string[];
}

export type Session = Request['session'] & Record<string, unknown>;

export function keptFrom(session: object | undefined, keep: readonly string[]): Record<string, unknown> {
  return Object.fromEntries(Object.entries(session ?? {}).filter(([key]) => keep.includes(key)));
}

/** Gives a function that puts the kept keys back as they are now. */
export function snapshotKept(req: Request, keep: readonly string[]): (() => void) | undefined {
  if (keep.length === 0) return undefined;
  const before = JSON.stringify(keptFrom(req.session, keep));
  return () => {
    const session = req.session as Session | undefined;
    if (!session) return;
    for (const key of keep) Reflect.deleteProperty(session, key);
    Object.assign(session, JSON.parse(before));
  };
}

/** `endSessions()` came at or after this time. */
export async function endedSince(store: Store, uuid: string, time: number): Promise<boolean> {
  return (await store.timeOf(`ended-all:${uuid}`)) >= time;
}

/** `endSessions()` may have come while a hook was deciding, when there was no session to end yet. */
export async function requireNotEnded(store: Store, uuid: string, since: number): Promise<void> {
  if (await endedSince(store, uuid, since)) {
    throw new UaePassError('sign_in_required', "The person's sessions were ended as they signed in.");
  }
}

export function storeError(error: unknown): UaePassError {
  if (error instanceof UaePassError) return error;
  return new UaePassError('store_unavailable', `The session store failed: ${failureCode(error)}.`);
}
