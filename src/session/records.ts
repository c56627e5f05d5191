import type { SignIn } from './sign-in.js';

/** One more sign-in ends that person's oldest, so that nobody can fill the store alone. */
export const SESSIONS_PER_PERSON = 10;

export interface SessionRecord {
  readonly signIn?: SignIn;
  /** Whatever the host put on `req.session`, as JSON. */
  readonly hostData?: string;
}

/** Where sessions are kept. Failures are `store_unavailable` or `store_full`. */
export interface Records {
  read(sessionId: string): Promise<SessionRecord | undefined>;
  create(sessionId: string, record: SessionRecord, ttlMs: number): Promise<void>;
  /** Does nothing once the session has ended, so that a slow request cannot bring it back. */
  update(sessionId: string, record: SessionRecord, ttlMs: number): Promise<void>;
  remove(sessionId: string): Promise<void>;
  listFor(uuid: string): Promise<SignIn[]>;
  removeFor(uuid: string): Promise<void>;
  /** True for the first caller with this name, and for no other until the time is up. */
  claim(name: string, ttlMs: number): Promise<boolean>;
  /** Notes the present time under a name. */
  mark(name: string, ttlMs: number): Promise<void>;
  /** The time last noted under a name, or 0. */
  lastMark(name: string): Promise<number>;
  ping(): Promise<void>;
  close(): void;
}
