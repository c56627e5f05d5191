import { randomText } from '../../base/random.js';
import type { PendingLink } from '../../session/store.js';
import { endedSince } from '../../session/session-handle.js';
import { freeze } from '../../session/sign-in.js';
import type { RequestState } from '../request/request-state.js';
import { refusalFor } from '../../protocol/entry-rules.js';

export const PENDING_MS = 10 * 60_000;
const COOKIE = 'pending';

// A pending person is kept on the server, under a random name that only this browser holds. It is apart from the
// session, which therefore stays as it was.

export async function savePending({ runtime, res }: RequestState, pending: PendingLink): Promise<void> {
  const key = randomText();
  await runtime.sessions.store.create(`pending:${key}`, freeze({ pending }), PENDING_MS);
  runtime.cookies.set(res, COOKIE, key, PENDING_MS / 1000);
}

/** Sets `visit.pending`. `endSessions()` ends one too, so that a proof does not outlive an unlinking. */
export async function loadPending(request: RequestState): Promise<void> {
  const { sessions, settings } = request.runtime;
  const name = nameOf(request);
  const pending = name && !request.signIn && (await sessions.store.read(name))?.pending;
  if (!pending || pending.since + PENDING_MS <= Date.now() || refusalFor(pending.person, settings)) return;
  const { uuid } = pending.person.user;
  if (await endedSince(sessions.store, uuid, pending.since)) return;
  request.pending = pending;
  request.uuid = uuid;
}

/** True for one request only, across processes. */
export async function spendPending(request: RequestState): Promise<boolean> {
  const name = nameOf(request);
  if (!name || !(await request.runtime.sessions.store.useOnce(name, PENDING_MS))) return false;
  await removePending(request);
  return true;
}

/** Forgets whoever this browser held as pending. */
export async function removePending(request: RequestState): Promise<void> {
  const name = nameOf(request);
  if (!name) return;
  await request.runtime.sessions.store.remove(name);
  request.runtime.cookies.clear(request.res, COOKIE);
  request.pending = undefined;
}

export function mayBePending(request: RequestState): boolean {
  return nameOf(request) !== undefined;
}

function nameOf({ runtime, req }: RequestState): string | undefined {
  const key = runtime.settings.accounts && runtime.cookies.get(req, COOKIE);
  return key && /^[\w-]{43}$/.test(key) ? `pending:${key}` : undefined;
}
