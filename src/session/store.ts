import type { AccountId, Person, SignIn } from './sign-in.js';

/** One more sign-in ends that person's oldest, so that nobody can fill the store alone. */
export const SESSIONS_PER_PERSON = 10;

/** An account that the person may pick. */
export interface AccountChoice {
  readonly id: AccountId;
  /** Plain text by which they will know it. */
  readonly label: string;
}

/** Someone whom UAE PASS has just vouched for, on their way to a session. */
export interface Authentication {
  readonly person: Person;
  /** When UAE PASS vouched for them. */
  readonly since: number;
  /** Their `returnTo`, under its stored name. */
  readonly place: string | undefined;
}

/** An arrival that waits for an account. */
export interface PendingLink extends Authentication {
  readonly choices: readonly AccountChoice[];
}

export interface SessionRecord {
  /** A record that has this is no session, and has nothing else. */
  readonly pending?: PendingLink;
  readonly signIn?: SignIn;
  /** Whatever the host put on `req.session`, as JSON. */
  readonly hostData?: string;
  /** In a host's own session: the sign-in that timed out there, whose kept keys remain. */
  readonly lapsed?: { readonly id: string; readonly uuid: string; readonly signedInAt: number };
}

/** Where sessions are kept. Failures are `store_unavailable` or `store_full`. */
export interface Store {
  /** An id for a new session of this person, where the store gains from choosing it. Any other id works too. */
  newId?(uuid: string): string;
  read(sessionId: string): Promise<SessionRecord | undefined>;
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
  /** Notes when something ended: now, or at `at`. A later time that is noted already stays. Works on a full store. */
  addTombstone(name: string, ttlMs: number, at?: number): Promise<void>;
  /** Notes the present time, for `lastMark`, where losing it would let nobody in. */
  setTimestamp(name: string, ttlMs: number): Promise<void>;
  /** Adds to a count, which starts at 0 and is dropped `ttlMs` after it began. Gives the new count. */
  count(name: string, by: 1 | -1, ttlMs: number): Promise<number>;
  /** The time last noted under a name, or 0. */
  timeOf(name: string): Promise<number>;
  ping(): Promise<void>;
  close(): void;
}
