import { randomUUID } from 'node:crypto';
import type { Attempt } from '../http/attempt-format.js';
import { redirect } from '../http/reply.js';
import { emit } from '../request/events.js';
import { loginPath } from '../request/places.js';
import type { Visit } from '../request/visit.js';
import { admit } from '../trip/admit.js';
import { countLanding, forgetLandings } from '../trip/loop-breaker.js';
import { redeem } from '../trip/redeem.js';
import type { Trip } from '../trip/trip.js';

export const signInTrip: Trip = {
  retry: (runtime, { place }) => loginPath(runtime, place),
  finish: finishSignIn,
};

async function finishSignIn(visit: Visit, attempt: Attempt): Promise<void> {
  const { runtime, req, res } = visit;
  const { sessions, settings } = runtime;

  const arrival = await redeem(visit, runtime.client, attempt);
  // Admitted or not, someone has now authenticated in this browser: whoever was here before is gone.
  const previous = visit.signIn;
  visit.signIn = undefined;
  const now = Date.now();
  const person = await admit(visit, arrival, 'session').catch(async (refusal: unknown) => {
    if (previous) await sessions.end(req, previous);
    throw refusal;
  });
  await sessions.end(req, previous);

  const endsAt = Math.min(
    now + runtime.longestSessionMs,
    settings.sessionMaxMinutes ? Infinity : person.tokenExpiresAt,
  );
  await sessions.start(req, { id: randomUUID(), ...person, signedInAt: now, activeAt: now, endsAt });
  emit(visit, { type: 'sign_in', method: 'session', accountLevel: person.user.level });
  // If there was a session, the browser is seen to keep them.
  if (previous) forgetLandings(visit);
  else countLanding(visit);
  redirect(res, attempt.place ?? runtime.afterSignIn);
}
