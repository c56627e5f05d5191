import { UaePassError } from '../../protocol/error.js';
import type { User } from '../../protocol/user.js';
import type { PendingLink } from '../../session/records.js';
import type { AccountId } from '../../session/sign-in.js';
import { emit } from '../request/events.js';
import type { Visit } from '../request/visit.js';
import type { UaePassEvent } from '../setup/event.js';
import { findAccount } from '../trip/admit.js';
import { decideOn, enter } from '../trip/enter.js';
import { spendPending } from '../trip/pending.js';
import { askCreate, askLink } from './hooks.js';

type Via = NonNullable<UaePassEvent['via']>;

/** Links an account, or finds that a second tab has just done the same. Any other clash is a refusal. */
export async function linkTo(
  visit: Visit,
  user: User,
  { id, via }: { id: AccountId; via: Via },
): Promise<AccountId> {
  if (await askLink(visit, id, user)) {
    emit(visit, { type: 'account', action: 'linked', via, accountId: id });
    return id;
  }
  return requireSame(await findAccount(visit, user), id);
}

export function requireSame(linked: AccountId | undefined, wanted: AccountId): AccountId {
  if (linked === undefined)
    throw new UaePassError('account_taken', 'The account is linked to another person.');
  if (String(linked) === String(wanted)) return linked;
  throw new UaePassError('already_linked', 'The person is linked to another account.');
}

/** Makes an account. If that fails on a clash with a second tab, the person has the one that it made. */
export async function createFor(visit: Visit, user: User): Promise<AccountId> {
  try {
    const id = await askCreate(visit, user);
    emit(visit, { type: 'account', action: 'created', via: 'sign_up', accountId: id });
    return id;
  } catch (error) {
    // A broken constraint is a throw. A refusal, a hang or a nonsense answer is no clash.
    const threw = error instanceof UaePassError && error.code === 'internal_error' && 'cause' in error;
    const id = threw ? await findAccount(visit, user) : undefined;
    if (id === undefined) throw error;
    return id;
  }
}

/** Spends the pending person on one account, or on a new one, and signs them in. */
export async function settle(
  visit: Visit,
  pending: PendingLink,
  wanted?: { id: AccountId; via: Via },
): Promise<void> {
  const { user } = pending.person;
  if (!(await spendPending(visit)))
    throw new UaePassError('link_expired', 'Another request has used the pending person.');
  await decideOn(visit, pending, async () => {
    // They may have been linked from another browser while this page was open.
    let id = await findAccount(visit, user);
    if (id === undefined) id = await (wanted ? linkTo(visit, user, wanted) : createFor(visit, user));
    else if (wanted) requireSame(id, wanted.id);
    await enter(visit, pending, id);
  });
}
