import { randomText } from '../../base/random.js';
import type { PendingLink } from '../../session/records.js';
import { endedSince } from '../../session/seat.js';
import { freeze } from '../../session/sign-in.js';
import type { Visit } from '../request/visit.js';
import { refusalFor } from '../setup/entry-rules.js';

export const PENDING_MS = 10 * 60_000;
const COOKIE = 'pending';

// A pending person is kept on the server, under a random name that only this browser holds. It is apart from the
// session, which therefore stays as it was.

export async function holdPending({ runtime, res }: Visit, pending: PendingLink): Promise<void> {
  const key = randomText();
  await runtime.sessions.records.create(`pending:${key}`, freeze({ pending }), PENDING_MS);
  runtime.cookies.set(res, COOKIE, key, PENDING_MS / 1000);
}

/** Sets `visit.pending`. `endSessions()` ends one too, so that a proof does not outlive an unlinking. */
export async function loadPending(visit: Visit): Promise<void> {
  const { sessions, settings } = visit.runtime;
  const name = nameOf(visit);
  const pending = name && !visit.signIn && (await sessions.records.read(name))?.pending;
  if (!pending || pending.since + PENDING_MS <= Date.now() || refusalFor(pending.person, settings)) return;
  const { uuid } = pending.person.user;
  if (await endedSince(sessions.records, uuid, pending.since)) return;
  visit.pending = pending;
  visit.uuid = uuid;
}

/** True for one request only, across processes. */
export async function spendPending(visit: Visit): Promise<boolean> {
  const name = nameOf(visit);
  if (!name || !(await visit.runtime.sessions.records.claim(name, PENDING_MS))) return false;
  await dropPending(visit);
  return true;
}

/** Forgets whoever this browser held as pending. */
export async function dropPending(visit: Visit): Promise<void> {
  const name = nameOf(visit);
  if (!name) return;
  await visit.runtime.sessions.records.remove(name);
  visit.runtime.cookies.clear(visit.res, COOKIE);
  visit.pending = undefined;
}

export function mayBePending(visit: Visit): boolean {
  return nameOf(visit) !== undefined;
}

function nameOf({ runtime, req }: Visit): string | undefined {
  const key = runtime.settings.accounts && runtime.cookies.get(req, COOKIE);
  return key && /^[\w-]{43}$/.test(key) ? `pending:${key}` : undefined;
}
