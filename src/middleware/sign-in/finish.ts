import type { Attempt } from '../http/attempt-format.js';
import { loginPath } from '../request/places.js';
import type { Visit } from '../request/visit.js';
import { requireRules } from '../trip/admit.js';
import { decideOn, enter } from '../trip/enter.js';
import { redeem } from '../trip/redeem.js';
import type { Trip } from '../trip/trip.js';

export const signInTrip: Trip = {
  retry: (runtime, { place }) => loginPath(runtime, place),
  finish: finishSignIn,
};

async function finishSignIn(visit: Visit, attempt: Attempt): Promise<void> {
  const person = await redeem(visit, visit.runtime.client, attempt);
  const arrival = { person, since: Date.now(), place: attempt.place };
  await decideOn(visit, arrival, async () => {
    requireRules(visit, person);
    await enter(visit, arrival);
  });
}
