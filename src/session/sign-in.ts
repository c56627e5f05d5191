import type { Claims, User } from '../protocol/user.js';

/** What is kept about a signed-in person. It is stored: a change needs a new format version. Times are epoch ms. */
export interface SignIn {
  /** Names this sign-in without revealing the session id. */
  readonly id: string;
  readonly user: User;
  readonly claims: Claims;
  readonly accessToken: string;
  readonly tokenExpiresAt: number;
  /** What `onSignIn` returned. */
  readonly data?: unknown;
  readonly signedInAt: number;
  /** Moves on only now and then, so that most requests write nothing. */
  readonly activeAt: number;
  readonly endsAt: number;
}

/** Someone whom UAE PASS has vouched for, with or without a session. */
export type Person = Pick<SignIn, 'user' | 'claims' | 'accessToken' | 'tokenExpiresAt' | 'data'>;

/** When the session ends if nothing more happens. */
export function expiryOf(signIn: SignIn, idleMs: number): number {
  return Math.min(signIn.endsAt, signIn.activeAt + idleMs);
}

/** Requests share what the process holds, so none of them may change it. */
export function freeze<T>(value: T): T {
  if (typeof value === 'object' && value !== null && !Object.isFrozen(value)) {
    Object.values(Object.freeze(value)).forEach(freeze);
  }
  return value;
}
