import { finished } from 'node:stream/promises';
import { refusalFor } from '../../protocol/entry-rules.js';
import { UaePassError } from '../../protocol/error.js';
import type { User } from '../../protocol/user.js';
import { type Session, snapshotSession } from '../../session/session-handle.js';
import { type AccountId, freeze, type Person } from '../../session/sign-in.js';
import { awaitHook } from '../request/hooks.js';
import type { RequestState } from '../request/request-state.js';
import { accountIdFrom } from '../setup/accounts.js';

// A person is let in, by session or by bearer token, in this order: the entry rules, their account, `onSignIn`.

export function requireEntryRules({ runtime }: RequestState, person: Person): void {
  const refusal = refusalFor(freeze(person), runtime.settings);
  if (refusal) throw refusal;
}

/** The account that is linked to the person, if the application has accounts and there is one. */
export async function findAccount(request: RequestState, user: User): Promise<AccountId | undefined> {
  const { accounts } = request.runtime.settings;
  const id = accounts && (await awaitHook(request, 'accounts.find', () => accounts.find(user)));
  return id === undefined || id === null ? undefined : accountIdFrom(id, 'accounts.find');
}

/** Gives the person with the data that the application's `onSignIn` returned, or throws. */
export async function runOnSignIn(
  request: RequestState,
  person: Person,
  method: 'session' | 'bearer',
): Promise<Person> {
  const { runtime, req } = request;
  const { user, claims, accountId } = person;
  const { onSignIn } = runtime.settings;
  if (!onSignIn) return person;
  const data = await awaitHook(request, 'onSignIn', async () => {
    const returned = await onSignIn(user, {
      claims,
      req,
      method,
      ...(accountId !== undefined && { accountId }),
    });
    // Through JSON, so that it comes back the same from every store.
    return returned === undefined ? undefined : (JSON.parse(JSON.stringify(returned)) as unknown);
  }).catch((error: unknown) => {
    requireUnanswered(request);
    throw error;
  });
  // null too: it is what a database look-up gives for someone unknown.
  if (data === false || data === null)
    throw new UaePassError('not_registered', 'onSignIn refused the person.');
  requireUnanswered(request);
  return freeze({ ...person, data });
}

/** What a hook wrote on `req.session` for someone who is then refused must not be left for the next person. */
export async function undoSessionWritesOnRefusal<T>(
  request: RequestState,
  decide: () => Promise<T>,
): Promise<T> {
  const { onSignIn, accounts } = request.runtime.settings;
  const restore = (onSignIn ?? accounts) && snapshotSession(request.req);
  try {
    return await decide();
  } catch (refusal) {
    restore?.();
    const refusedAfterAnswering =
      request.res.headersSent && (refusal as UaePassError).code === 'not_registered';
    if (refusedAfterAnswering) await saveAgain(request);
    throw refusal;
  }
}

/** The hook's own reply saves the session with what the hook wrote. This saves it again, after that. */
async function saveAgain({ runtime, req, res }: RequestState): Promise<void> {
  await finished(res, { signal: AbortSignal.timeout(runtime.settings.hookTimeoutMs) }).catch(() => undefined);
  (req.session as Partial<Session> | undefined)?.save?.(() => undefined);
}

function requireUnanswered({ res }: RequestState): void {
  if (!res.headersSent) return;
  throw new UaePassError(
    'invalid_settings',
    'onSignIn answered the request itself. Whatever it sent was delivered, but no session was started. To hand out a token, do it in the route that afterSignIn names.',
  );
}
