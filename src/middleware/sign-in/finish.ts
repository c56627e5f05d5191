import type { Authentication } from '../../session/store.js';
import { loginPath } from '../request/urls.js';
import type { RequestState } from '../request/request-state.js';
import { findAccount, requireRules } from '../flow/admit.js';
import { processAuthentication, completeSignIn } from '../flow/complete-sign-in.js';
import { removePending } from '../flow/pending.js';
import { redeem } from '../flow/redeem.js';
import type { Flow } from '../flow/flow.js';

/** `seekAccount` takes over for a person who has no account yet. */
export function signInFlow(
  matchOrAskForAccount: (request: RequestState, authentication: Authentication) => Promise<void>,
): Flow {
  return {
    retry: (runtime, { returnTo }) => loginPath(runtime, returnTo),

    async finish(request, attempt) {
      const person = await redeem(request, request.runtime.client, attempt);
      const authentication = { person, since: Date.now(), place: attempt.returnTo };
      await processAuthentication(request, authentication, async () => {
        await removePending(request);
        requireRules(request, person);
        const accountId = await findAccount(request, person.user);
        if (request.runtime.settings.accounts && accountId === undefined)
          await matchOrAskForAccount(request, authentication);
        else await completeSignIn(request, authentication, accountId);
      });
    },
  };
}
