import { UaePassError } from '../../protocol/error.js';
import type { Arrival } from '../../session/records.js';
import { redirect } from '../http/reply.js';
import { emit } from '../request/events.js';
import type { Visit } from '../request/visit.js';
import { findAccount } from '../trip/admit.js';
import { enter } from '../trip/enter.js';
import { holdPending } from '../trip/pending.js';
import { accountsOf, askMatch } from './hooks.js';
import { linkTo } from './tie.js';
import { accountPagePath, waysFor } from './ways.js';

/** The end of the callback for a person with no account: link them at once, ask them, or refuse them. */
export async function seekAccount(visit: Visit, arrival: Arrival): Promise<void> {
  const { user } = arrival.person;
  const choices = await askMatch(visit, user);
  const [only, ...others] = choices;
  if (only && others.length === 0) {
    const id = await linkTo(visit, arrival, { id: only.id, via: 'match' }).catch((error: unknown) => {
      // Trying again would meet the same account.
      if (error instanceof UaePassError && error.code === 'account_taken') visit.retry = undefined;
      throw error;
    });
    return enter(visit, arrival, id);
  }

  if (!accountsOf(visit).page && !Object.values(waysFor(visit, { choices })).includes(true)) {
    // A second tab may have linked the match between the two questions.
    const id = await findAccount(visit, user);
    if (id !== undefined) return enter(visit, arrival, id);
    throw new UaePassError(
      'not_registered',
      'No account is linked or matches, and there is no other way to one.',
    );
  }
  // They were signed in here, to an account that is no longer theirs.
  if (visit.seat.signIn) await visit.seat.suspend();
  await holdPending(visit, { ...arrival, choices });
  emit(visit, { type: 'account', action: 'pending', accountLevel: user.level });
  redirect(visit.res, accountPagePath(visit));
}
