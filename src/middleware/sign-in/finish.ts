import { randomUUID } from 'node:crypto';
import type { Checks } from '../../protocol/client.js';
import type { Attempt } from '../http/attempts.js';
import { redirect } from '../http/reply.js';
import { emit } from '../request/events.js';
import { loginPath, type Visit } from '../request/visit.js';
import { admit } from '../trip/admit.js';
import { countLanding, forgetLandings } from '../trip/loop-breaker.js';
import { redeem } from '../trip/redeem.js';
import type { Trip } from '../trip/trip.js';

export type SignInAttempt = Attempt & Checks & { kind: 'sign-in'; returnTo: string };

export const signInTrip: Trip<SignInAttempt> = {
  finish: finishSignIn,
  abandon(visit, attempt, error) {
    visit.retry = loginPath(visit.runtime, attempt.returnTo);
    return error;
  },
};

async function finishSignIn(visit: Visit, attempt: SignInAttempt): Promise<void> {
  const { runtime, req, res } = visit;
  const { sessions, settings } = runtime;
  visit.retry = loginPath(runtime, attempt.returnTo);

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
  redirect(res, attempt.returnTo);
}
