import type { ErrorCode } from '../protocol/error.js';
import type { AccountId, Person, SignIn } from './sign-in.js';

/** One more sign-in ends that person's oldest, so that nobody can fill the store alone. */
export const SESSIONS_PER_PERSON = 10;

/** An account that the person may pick. */
export interface AccountChoice {
  readonly id: AccountId;
  /** Plain text by which they will know it. */
  readonly label: string;
}

/** Whose session holds a sign-in: the one that we provide, or the application's own express-session. */
export type SessionLocation = 'built-in' | 'application';

/** Someone who has come back from UAE PASS, and waits for an account. */
export interface PendingLink {
  readonly person: Person;
  /** When UAE PASS vouched for them. */
  readonly since: number;
  /** Their `returnTo`, under its stored name. */
  readonly place: string | undefined;
  readonly choices: readonly AccountChoice[];
  /** Where the callback would have put their sign-in. Absent in format version 2. */
  readonly location?: SessionLocation;
  /** What they last typed, to fill the form again. */
  readonly username?: string;
}

/** Enough to end a session without its request. */
export type SessionRef =
  | { readonly location: 'built-in'; readonly sessionId: string }
  | { readonly location: 'application'; readonly signInId: string; readonly endsAt: number };

/** See `Steps`. */
export interface Step {
  readonly name: string;
  readonly expiresAt: number;
}

/** What a step has led to. It has no `finishedAt` while the step is under way. */
export interface Outcome {
  readonly finishedAt?: number;
  readonly session?: SessionRef & { readonly sessionId: string };
  /** A callback that left the person pending leads to this step. */
  readonly next?: Step;
  readonly refusal?: ErrorCode;
  /** The account form that began the step, so that a second click can be recognised. */
  readonly form?: { readonly path: string; readonly fingerprint: string };
}

export interface SessionRecord {
  readonly signIn?: SignIn;
  /** Whatever the application put on `req.session`, as JSON. */
  readonly hostData?: string;
  /** In the application's own session: the sign-in that timed out there, whose kept keys remain. */
  readonly lapsed?: { readonly id: string; readonly uuid: string; readonly signedInAt: number };
  /** A record that has one of these two is no session, and has nothing else. */
  readonly pending?: PendingLink;
  readonly outcome?: Outcome;
}

/** Where sessions are kept. Failures are `store_unavailable` or `store_full`. */
export interface Store {
  /** An id for a new session of this person, where the store gains from choosing it. Any other id works too. */
  newId?(uuid: string): string;
  read(sessionId: string): Promise<SessionRecord | undefined>;
  /** Replaces any record that has the id. */
  create(sessionId: string, record: SessionRecord, ttlMs: number): Promise<void>;
  /**
   * Does nothing once the session has ended, so that a slow request cannot bring it back. Given the record
   * that `read` gave, it also does nothing if the session has changed since. True if it wrote.
   */
  update(sessionId: string, record: SessionRecord, ttlMs: number, ifStill?: SessionRecord): Promise<boolean>;
  remove(sessionId: string): Promise<void>;
  listFor(uuid: string): Promise<SignIn[]>;
  removeFor(uuid: string): Promise<void>;
  /** True for the first caller with this name, and for no other until the time is up. */
  useOnce(name: string, ttlMs: number): Promise<boolean>;
  /** Stores when something ended: now, or at `at`. A later time that is there already stays. Works on a full store. */
  addTombstone(name: string, ttlMs: number, at?: number): Promise<void>;
  /** Stores the present time. Unlike a tombstone it may be lost in a failover, so losing it must let nobody in. */
  setTimestamp(name: string, ttlMs: number): Promise<void>;
  /** Adds to a count, which starts at 0 and is dropped `ttlMs` after it began. Gives the new count. */
  count(name: string, by: 1 | -1, ttlMs: number): Promise<number>;
  /** The time of a tombstone, a timestamp or a `useOnce` with this name, or 0. */
  timeOf(name: string): Promise<number>;
  ping(): Promise<void>;
  close(): void;
}
