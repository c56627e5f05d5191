import { UaePassError } from '../../protocol/error.js';
import type { User } from '../../protocol/user.js';
import type { Authentication, PendingLink } from '../../session/store.js';
import { requireNotEnded } from '../../session/session-handle.js';
import type { AccountId } from '../../session/sign-in.js';
import { emit } from '../request/events.js';
import type { RequestState } from '../request/request-state.js';
import type { UaePassEvent } from '../setup/event.js';
import { findAccount } from '../flow/admit.js';
import { processAuthentication, completeSignIn } from '../flow/complete-sign-in.js';
import { spendPending } from '../flow/pending.js';
import { callCreate, callLink } from './hooks.js';

interface Wanted {
  id: AccountId;
  via: NonNullable<UaePassEvent['via']>;
}

/** Links an account, or finds that a second tab has just done the same. Any other clash is a refusal. */
export async function linkTo(
  request: RequestState,
  authentication: Authentication,
  { id, via }: Wanted,
): Promise<AccountId> {
  const { user } = authentication.person;
  await requireNotEnded(request.runtime.sessions.store, user.uuid, authentication.since);
  try {
    if (await callLink(request, id, user)) {
      emit(request, { type: 'account', action: 'linked', via, accountId: id });
      return id;
    }
  } catch (error) {
    return requireSame(await afterClash(request, user, error), id);
  }
  return requireSame(await findAccount(request, user), id);
}

function requireSame(linked: AccountId | undefined, wanted: AccountId): AccountId {
  if (linked === undefined)
    throw new UaePassError('account_taken', 'The account is linked to another person.');
  if (String(linked) === String(wanted)) return linked;
  throw new UaePassError('already_linked', 'The person is linked to another account.');
}

async function createFor(request: RequestState, authentication: Authentication): Promise<AccountId> {
  const { user } = authentication.person;
  await requireNotEnded(request.runtime.sessions.store, user.uuid, authentication.since);
  try {
    const id = await callCreate(request, user);
    emit(request, { type: 'account', action: 'created', via: 'sign_up', accountId: id });
    return id;
  } catch (error) {
    return afterClash(request, user, error);
  }
}

/** A broken constraint is a throw, and then a second tab has given the person an account. A refusal or a hang is none. */
async function afterClash(request: RequestState, user: User, error: unknown): Promise<AccountId> {
  const threw = error instanceof UaePassError && error.code === 'internal_error' && 'cause' in error;
  const id = threw ? await findAccount(request, user) : undefined;
  if (id === undefined) throw error;
  return id;
}

/** Spends the pending person on one account, or on a new one, and signs them in. */
export async function settle(request: RequestState, pending: PendingLink, wanted?: Wanted): Promise<void> {
  const { user } = pending.person;
  if (!(await spendPending(request)))
    throw new UaePassError('link_expired', 'Another request has used the pending person.');
  await processAuthentication(request, pending, async () => {
    // They may have been linked from another browser while this page was open.
    let id = await findAccount(request, user);
    if (id === undefined)
      id = await (wanted ? linkTo(request, pending, wanted) : createFor(request, pending));
    else if (wanted) requireSame(id, wanted.id);
    await completeSignIn(request, pending, id);
  });
}
