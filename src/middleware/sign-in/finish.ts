import { findAccount, requireEntryRules } from '../flow/admit.js';
import type { Flow } from '../flow/callback.js';
import { completeSignIn, processAuthentication, requireNotSignedOut } from '../flow/complete-sign-in.js';
import { requireNoOwedSignOut } from '../flow/owed-sign-out.js';
import { cancelPending } from '../flow/pending.js';
import { redeem } from '../flow/redeem.js';
import { stepOfAttempt } from '../http/attempts.js';
import type { RequestState } from '../request/request-state.js';
import type { Authentication } from '../request/sign-in-in-progress.js';
import { loginPath } from '../request/urls.js';

/** The rest of a sign-in's callback. `matchOrAskForAccount` takes over for a person who has no account yet. */
export function signInFlow(
  matchOrAskForAccount: (request: RequestState, authentication: Authentication) => Promise<void>,
): Flow {
  return {
    retry: (runtime, { returnTo }) => loginPath(runtime, returnTo),

    async finish(request, attempt) {
      const { client, settings } = request.runtime;
      requireNoOwedSignOut(request);
      const person = await redeem(request, client, attempt);
      const authentication = {
        person,
        since: Date.now(),
        returnTo: attempt.returnTo,
        step: stepOfAttempt(attempt),
      };
      await processAuthentication(request, authentication, async () => {
        await cancelPending(request);
        requireEntryRules(request, person);
        if (!settings.accounts) return completeSignIn(request, authentication, undefined);
        await requireNotSignedOut(request, authentication);
        const accountId = await findAccount(request, person.user);
        if (accountId === undefined) await matchOrAskForAccount(request, authentication);
        else await completeSignIn(request, authentication, accountId);
      });
    },
  };
}
