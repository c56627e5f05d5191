import { UaePassError } from '../../protocol/error.js';
import type { Attempt } from '../http/attempt-format.js';
import { ATTEMPT_MS, lasting } from '../http/attempts.js';
import { emit } from '../request/events.js';
import { languageOf } from '../request/language.js';
import type { Visit } from '../request/visit.js';
import { leaveForUaePass } from '../trip/leave.js';
import { redeem } from '../trip/redeem.js';
import type { Trip } from '../trip/trip.js';
import { logout } from './logout.js';

const RECENT_MS = 5 * 60_000;

type EndAllAttempt = Attempt & { kind: 'end-all'; signInId: string };

export const endAllTrip: Trip<EndAllAttempt> = {
  retry: ({ paths }) => `${paths.auth}/logout-everywhere`,
  finish: finishLogoutEverywhere,
};

/** POST /auth/logout-everywhere. After the first minutes, a stolen cookie alone is not enough for this. */
export async function logoutEverywhere(visit: Visit): Promise<void> {
  const { runtime, req, res, signIn } = visit;
  if (!signIn) throw new UaePassError('sign_in_required', 'Nobody is signed in, so no session was ended.');
  if (Date.now() - signIn.signedInAt < RECENT_MS) return endAll(visit, signIn.user.uuid);
  const checks = runtime.attempts.add<EndAllAttempt>(req, res, {
    kind: 'end-all',
    ...lasting(ATTEMPT_MS),
    signInId: signIn.id,
  });
  const { url } = await runtime.client.authorize({ language: languageOf(visit), ...checks });
  leaveForUaePass(visit, url, 'logoutUrl');
}

async function finishLogoutEverywhere(visit: Visit, attempt: EndAllAttempt): Promise<void> {
  const { runtime, signIn } = visit;
  if (signIn?.id !== attempt.signInId) throw new UaePassError('sign_in_required', 'The session has ended.');
  const { user } = await redeem(visit, runtime.client, attempt);
  if (user.uuid !== signIn.user.uuid)
    throw new UaePassError('face_mismatch', 'Another person authenticated.');
  await endAll(visit, user.uuid);
}

async function endAll(visit: Visit, uuid: string): Promise<void> {
  await visit.runtime.sessions.endAllFor(uuid);
  emit(visit, { type: 'sessions_ended' });
  await logout(visit);
}
