import { UaePassError } from '../../protocol/error.js';
import type { User } from '../../protocol/user.js';
import type { AccountId } from '../../session/sign-in.js';
import { findAccount } from '../flow/admit.js';
import { requireNotSignedOut } from '../flow/complete-sign-in.js';
import { emit } from '../request/events.js';
import type { RequestState } from '../request/request-state.js';
import type { Authentication } from '../request/sign-in-in-progress.js';
import type { UaePassEvent } from '../setup/event.js';
import { callCreate, callLink } from './hooks.js';

export interface ChosenAccount {
  id: AccountId;
  via: NonNullable<UaePassEvent['via']>;
}

/** Links the chosen account, or with none creates one. They may have been linked from another browser meanwhile. */
export async function linkOrCreate(
  request: RequestState,
  authentication: Authentication,
  chosen: ChosenAccount | undefined,
): Promise<AccountId> {
  const linked = await findAccount(request, authentication.person.user);
  if (linked !== undefined) return chosen ? requireSame(linked, chosen.id) : linked;
  return chosen ? linkTo(request, authentication, chosen) : create(request, authentication);
}

/** Links an account, or finds that a second tab has just done the same. Any other clash is a refusal. */
export async function linkTo(
  request: RequestState,
  authentication: Authentication,
  { id, via }: ChosenAccount,
): Promise<AccountId> {
  const { user } = authentication.person;
  await requireNotSignedOut(request, authentication);
  let linked: boolean;
  try {
    linked = await callLink(request, id, user);
  } catch (error) {
    return requireSame(await findAfterClash(request, user, error), id);
  }
  if (!linked) return requireSame(await findAccount(request, user), id);
  emit(request, { type: 'account', action: 'linked', via, accountId: id });
  return asFindGivesIt(request, user, id);
}

async function create(request: RequestState, authentication: Authentication): Promise<AccountId> {
  const { user } = authentication.person;
  await requireNotSignedOut(request, authentication);
  let id: AccountId;
  try {
    id = await callCreate(request, user);
  } catch (error) {
    return findAfterClash(request, user, error);
  }
  emit(request, { type: 'account', action: 'created', via: 'sign_up', accountId: id });
  return asFindGivesIt(request, user, id);
}

/** Later sessions get their id from `find`. If that gives 7 where another hook gave '7', this session gets 7 too. */
async function asFindGivesIt(request: RequestState, user: User, id: AccountId): Promise<AccountId> {
  if (!/^-?\d+$/.test(String(id))) return id;
  const found = await findAccount(request, user);
  return found !== undefined && String(found) === String(id) ? found : id;
}

function requireSame(linked: AccountId | undefined, wanted: AccountId): AccountId {
  if (linked === undefined)
    throw new UaePassError('account_taken', 'The account is linked to another person.');
  if (String(linked) === String(wanted)) return linked;
  throw new UaePassError('already_linked', 'The person is linked to another account.');
}

/** A broken constraint is a throw, and then a second tab has given the person an account. A refusal or a hang is none. */
async function findAfterClash(request: RequestState, user: User, error: unknown): Promise<AccountId> {
  const threw = error instanceof UaePassError && error.code === 'internal_error' && 'cause' in error;
  const id = threw ? await findAccount(request, user) : undefined;
  if (id === undefined) throw error;
  return id;
}
