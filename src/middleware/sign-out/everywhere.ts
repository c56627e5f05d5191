import { UaePassError } from '../../protocol/error.js';
import type { Attempt } from '../http/attempt-format.js';
import { ATTEMPT_MS, newAttempt } from '../http/attempts.js';
import { emit } from '../request/events.js';
import { languageOf } from '../request/language.js';
import type { RequestState } from '../request/request-state.js';
import { redirectToUaePass } from '../flow/redirect-to-uae-pass.js';
import { redeem } from '../flow/redeem.js';
import type { Flow } from '../flow/flow.js';
import { logout } from './logout.js';

const RECENT_MS = 5 * 60_000;

type EndAllAttempt = Attempt & { kind: 'end-all'; signInId: string };

export const signOutEverywhereFlow: Flow<EndAllAttempt> = {
  retry: ({ paths }) => `${paths.auth}/logout-everywhere`,
  finish: finishLogoutEverywhere,
};

/** POST /auth/logout-everywhere. After the first minutes, a stolen cookie alone is not enough for this. */
export async function logoutEverywhere(request: RequestState): Promise<void> {
  const { runtime, req, res, signIn } = request;
  if (!signIn) throw new UaePassError('sign_in_required', 'Nobody is signed in, so no session was ended.');
  if (Date.now() - signIn.signedInAt < RECENT_MS) return endAll(request, signIn.user.uuid);
  const checks = runtime.attempts.add<EndAllAttempt>(req, res, {
    kind: 'end-all',
    ...newAttempt(ATTEMPT_MS),
    signInId: signIn.id,
  });
  const { url } = await runtime.client.authorize({ language: languageOf(request), ...checks });
  redirectToUaePass(request, url, 'logoutUrl');
}

async function finishLogoutEverywhere(request: RequestState, attempt: EndAllAttempt): Promise<void> {
  const { runtime, signIn } = request;
  if (signIn?.id !== attempt.signInId) throw new UaePassError('sign_in_required', 'The session has ended.');
  const { user } = await redeem(request, runtime.client, attempt);
  if (user.uuid !== signIn.user.uuid)
    throw new UaePassError('face_mismatch', 'Another person authenticated.');
  await endAll(request, user.uuid);
}

async function endAll(request: RequestState, uuid: string): Promise<void> {
  await request.runtime.sessions.endAllFor(uuid);
  emit(request, { type: 'sessions_ended' });
  await logout(request);
}
