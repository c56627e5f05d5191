import type { Claims, User } from '../protocol/user.js';

export type AccountId = string | number;

/** What is kept about a signed-in person. It is stored: a change needs a new format version. Times are epoch ms. */
export interface SignIn {
  /** Names this sign-in without revealing the session id. */
  readonly id: string;
  readonly user: User;
  readonly claims: Claims;
  readonly accessToken: string;
  readonly tokenExpiresAt: number;
  /** The application's account, if it has `accounts`. */
  readonly accountId?: AccountId;
  /** What `onSignIn` returned. */
  readonly data?: unknown;
  readonly signedInAt: number;
  /** Moves on only now and then, so that most requests write nothing. */
  readonly activeAt: number;
  readonly endsAt: number;
}

/** Someone whom UAE PASS has vouched for, with or without a session. */
export type Person = Pick<
  SignIn,
  'user' | 'claims' | 'accessToken' | 'tokenExpiresAt' | 'accountId' | 'data'
>;

/** The cap on a session that follows its token, whatever lifetime the token claims. */
const LONGEST_TOKEN_MS = 12 * 3_600_000;

/** No setting allows a longer session, so a tombstone that lasts this long outlives any, whichever process made it. */
export const LONGEST_SESSION_MS = 30 * 24 * 3_600_000;

export interface Limits {
  idleMs: number;
  /** Without it, a session ends with its token. */
  maxMs: number | undefined;
}

/** When a session ends whatever the person does. Limits that were lowered since it began apply to it too. */
export function endOf(
  signIn: Pick<SignIn, 'signedInAt' | 'tokenExpiresAt' | 'endsAt'>,
  { maxMs }: Limits,
): number {
  const { signedInAt, tokenExpiresAt, endsAt } = signIn;
  return Math.min(
    endsAt,
    maxMs ? signedInAt + maxMs : Math.min(tokenExpiresAt, signedInAt + LONGEST_TOKEN_MS),
  );
}

/** When it ends if nothing more happens. */
export function expiryOf(signIn: SignIn, limits: Limits): number {
  return Math.min(endOf(signIn, limits), signIn.activeAt + limits.idleMs);
}

/** How long a store is to keep a session. */
export function ttlOf(signIn: SignIn | undefined, limits: Limits): number {
  return Math.max(1, Math.ceil(signIn ? expiryOf(signIn, limits) - Date.now() : limits.idleMs));
}

/** The idle time is written only now and then. */
export function isTouchDue(signIn: SignIn, { idleMs }: Limits): boolean {
  return Date.now() - signIn.activeAt >= Math.min(60_000, idleMs / 10);
}

/** Requests share what the process holds, so none of them may change it. */
export function freeze<T>(value: T): T {
  if (typeof value === 'object' && value !== null && !Object.isFrozen(value)) {
    Object.values(Object.freeze(value)).forEach(freeze);
  }
  return value;
}
