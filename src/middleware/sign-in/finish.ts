import type { Arrival } from '../../session/records.js';
import { loginPath } from '../request/places.js';
import type { Visit } from '../request/visit.js';
import { findAccount, requireRules } from '../trip/admit.js';
import { decideOn, enter } from '../trip/enter.js';
import { dropPending } from '../trip/pending.js';
import { redeem } from '../trip/redeem.js';
import type { Trip } from '../trip/trip.js';

/** `seekAccount` takes over for a person who has no account yet. */
export function signInTrip(seekAccount: (visit: Visit, arrival: Arrival) => Promise<void>): Trip {
  return {
    retry: (runtime, { place }) => loginPath(runtime, place),

    async finish(visit, attempt) {
      const person = await redeem(visit, visit.runtime.client, attempt);
      const arrival = { person, since: Date.now(), place: attempt.place };
      await decideOn(visit, arrival, async () => {
        await dropPending(visit);
        requireRules(visit, person);
        const accountId = await findAccount(visit, person.user);
        if (visit.runtime.settings.accounts && accountId === undefined) await seekAccount(visit, arrival);
        else await enter(visit, arrival, accountId);
      });
    },
  };
}
