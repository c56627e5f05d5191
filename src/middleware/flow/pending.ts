import { digest } from '../../base/digest.js';
import { randomText } from '../../base/random.js';
import { refusalFor } from '../../protocol/entry-rules.js';
import { endedSince } from '../../session/session-handle.js';
import { freeze } from '../../session/sign-in.js';
import type { AccountChoice, Outcome, PendingLink, Step } from '../../session/store.js';
import { isNavigation, pathOf } from '../http/request-kind.js';
import type { RequestState } from '../request/request-state.js';
import type { Authentication } from '../request/sign-in-in-progress.js';
import { finishStep } from './complete-sign-in.js';

export const PENDING_MS = 10 * 60_000;
/** How long after an account form's end a second click on it still counts as the same click. */
export const REPEAT_MS = 10_000;
export const PENDING_COOKIE = 'pending';

// A pending person is kept in the store, under a random name that only this browser holds. It is apart from the
// session, which therefore stays as it was. The same name stands for the step that uses the pending person up.

export async function savePending(
  request: RequestState,
  authentication: Authentication,
  choices: readonly AccountChoice[],
): Promise<void> {
  const { runtime, res, sessionHandle } = request;
  const { person, since, returnTo } = authentication;
  const key = randomText();
  const pending = { person, since, place: returnTo, choices, location: sessionHandle.location };
  const next = stepOf(`pending:${key}`, pending);
  await runtime.sessions.store.create(next.name, freeze({ pending }), PENDING_MS);
  await finishStep(request, authentication, { next }).catch(async (error: unknown) => {
    await runtime.sessions.store.remove(next.name);
    throw error;
  });
  runtime.cookies.set(res, PENDING_COOKIE, key, PENDING_MS / 1000);
}

/** Sets `request.pending`. `endSessions()` ends one too, so that a proof does not outlive an unlinking. */
export async function loadPending(request: RequestState): Promise<void> {
  const { sessions, settings } = request.runtime;
  const name = pendingNameOf(request);
  const mayBePending = !request.signIn || request.req.method === 'POST';
  const pending = name && mayBePending && (await sessions.store.read(name))?.pending;
  if (!pending || pending.since + PENDING_MS <= Date.now() || refusalFor(pending.person, settings)) return;
  const { uuid } = pending.person.user;
  const [ended, outcome] = await Promise.all([
    endedSince(sessions.store, uuid, pending.since),
    sessions.steps.outcomeOf(name),
  ]);
  if (ended || !isShown(request, outcome)) return;
  request.pending = pending;
  request.uuid = uuid;
}

/** Once used up, a pending person is seen only by a second click, so that the application's own route takes it. */
function isShown({ req, signIn }: RequestState, { finishedAt, form }: Outcome = {}): boolean {
  if (finishedAt === undefined) return !signIn;
  return req.method === 'POST' && pathOf(req) === form?.path && Date.now() - finishedAt <= REPEAT_MS;
}

/** Forgets whoever this browser held as pending, stops a form of theirs that is under way, and undoes one that is done. */
export async function cancelPending(request: RequestState): Promise<void> {
  const { sessions, cookies } = request.runtime;
  const name = pendingNameOf(request);
  if (!name) return;
  const pending = (await sessions.store.read(name))?.pending;
  // A made-up cookie leaves no tombstone.
  await sessions.steps.cancel(pending ? stepOf(name, pending) : { name, expiresAt: 0 });
  await sessions.store.remove(name);
  cookies.clear(request.res, PENDING_COOKIE);
  request.pending = undefined;
}

/** A second click may come after the first one's reply, while the next page loads. So a browser keeps it for that long. */
export function expirePendingCookie({ runtime: { cookies }, req, res }: RequestState): void {
  if (isNavigation(req))
    cookies.set(res, PENDING_COOKIE, cookies.get(req, PENDING_COOKIE) ?? '', REPEAT_MS / 1000);
  else cookies.clear(res, PENDING_COOKIE);
}

export function pendingNameOf({ runtime, req }: RequestState): string | undefined {
  const key = runtime.settings.accounts && runtime.cookies.get(req, PENDING_COOKIE);
  return key && /^[\w-]{43}$/.test(key) ? `pending:${key}` : undefined;
}

export function stepOf(name: string, { since }: PendingLink): Step {
  return { name, expiresAt: since + PENDING_MS };
}

/** Ties a form to the person who was shown it. */
export function formTokenOf({ person }: PendingLink): string {
  return digest(person.user.uuid).slice(0, 16);
}
