import { UaePassError } from '../../protocol/error.js';
import type { User } from '../../protocol/user.js';
import type { Arrival, PendingLink } from '../../session/records.js';
import { requireNotEnded } from '../../session/seat.js';
import type { AccountId } from '../../session/sign-in.js';
import { emit } from '../request/events.js';
import type { Visit } from '../request/visit.js';
import type { UaePassEvent } from '../setup/event.js';
import { findAccount } from '../trip/admit.js';
import { decideOn, enter } from '../trip/enter.js';
import { spendPending } from '../trip/pending.js';
import { askCreate, askLink } from './hooks.js';

interface Wanted {
  id: AccountId;
  via: NonNullable<UaePassEvent['via']>;
}

/** Links an account, or finds that a second tab has just done the same. Any other clash is a refusal. */
export async function linkTo(visit: Visit, arrival: Arrival, { id, via }: Wanted): Promise<AccountId> {
  const { user } = arrival.person;
  await requireNotEnded(visit.runtime.sessions.records, user.uuid, arrival.since);
  try {
    if (await askLink(visit, id, user)) {
      emit(visit, { type: 'account', action: 'linked', via, accountId: id });
      return id;
    }
  } catch (error) {
    return requireSame(await afterClash(visit, user, error), id);
  }
  return requireSame(await findAccount(visit, user), id);
}

function requireSame(linked: AccountId | undefined, wanted: AccountId): AccountId {
  if (linked === undefined)
    throw new UaePassError('account_taken', 'The account is linked to another person.');
  if (String(linked) === String(wanted)) return linked;
  throw new UaePassError('already_linked', 'The person is linked to another account.');
}

async function createFor(visit: Visit, arrival: Arrival): Promise<AccountId> {
  const { user } = arrival.person;
  await requireNotEnded(visit.runtime.sessions.records, user.uuid, arrival.since);
  try {
    const id = await askCreate(visit, user);
    emit(visit, { type: 'account', action: 'created', via: 'sign_up', accountId: id });
    return id;
  } catch (error) {
    return afterClash(visit, user, error);
  }
}

/** A broken constraint is a throw, and then a second tab has given the person an account. A refusal or a hang is none. */
async function afterClash(visit: Visit, user: User, error: unknown): Promise<AccountId> {
  const threw = error instanceof UaePassError && error.code === 'internal_error' && 'cause' in error;
  const id = threw ? await findAccount(visit, user) : undefined;
  if (id === undefined) throw error;
  return id;
}

/** Spends the pending person on one account, or on a new one, and signs them in. */
export async function settle(visit: Visit, pending: PendingLink, wanted?: Wanted): Promise<void> {
  const { user } = pending.person;
  if (!(await spendPending(visit)))
    throw new UaePassError('link_expired', 'Another request has used the pending person.');
  await decideOn(visit, pending, async () => {
    // They may have been linked from another browser while this page was open.
    let id = await findAccount(visit, user);
    if (id === undefined) id = await (wanted ? linkTo(visit, pending, wanted) : createFor(visit, pending));
    else if (wanted) requireSame(id, wanted.id);
    await enter(visit, pending, id);
  });
}
