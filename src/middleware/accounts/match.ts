import { UaePassError } from '../../protocol/error.js';
import type { Authentication } from '../request/sign-in-in-progress.js';
import { redirect } from '../http/reply.js';
import { emit } from '../request/events.js';
import type { RequestState } from '../request/request-state.js';
import { findAccount } from '../flow/admit.js';
import { completeSignIn } from '../flow/complete-sign-in.js';
import { savePending } from '../flow/pending.js';
import { accountsOf, callMatch } from './hooks.js';
import { linkTo } from './link.js';
import { accountPagePath, offersFor } from './offers.js';

/** The end of the callback for a person with no account: link them at once, ask them, or refuse them. */
export async function matchOrAskForAccount(
  request: RequestState,
  authentication: Authentication,
): Promise<void> {
  const { user } = authentication.person;
  const choices = await callMatch(request, user);
  const [only, ...others] = choices;
  if (only && others.length === 0) {
    const id = await linkTo(request, authentication, { id: only.id, via: 'match' }).catch(
      (error: unknown) => {
        // Trying again would meet the same account.
        if (error instanceof UaePassError && error.code === 'account_taken') request.retry = undefined;
        throw error;
      },
    );
    return completeSignIn(request, authentication, id);
  }

  if (!accountsOf(request).page && !Object.values(offersFor(request, { choices })).includes(true)) {
    // A second tab may have linked the match between the two questions.
    const id = await findAccount(request, user);
    if (id !== undefined) return completeSignIn(request, authentication, id);
    throw new UaePassError(
      'not_registered',
      'No account is linked or matches, and there is no other way to one.',
    );
  }
  // They were signed in here, to an account that is no longer theirs.
  if (request.sessionHandle.signIn) await request.sessionHandle.suspend();
  await savePending(request, authentication, choices);
  emit(request, { type: 'account', action: 'pending', accountLevel: user.level });
  redirect(request.res, accountPagePath(request));
}
