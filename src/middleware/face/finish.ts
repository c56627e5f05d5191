import { UaePassError } from '../../protocol/error.js';
import type { User } from '../../protocol/user.js';
import { newAttempt } from '../http/attempts.js';
import { redirect } from '../http/reply.js';
import type { RequestState } from '../request/request-state.js';
import type { Settings } from '../setup/settings.js';
import { redeem } from '../flow/redeem.js';
import type { Flow } from '../flow/callback.js';
import { type Confirmed, FACE_STATE, type FaceAttempt } from './attempts.js';

const CONFIRMED_MS = 60_000;

export const faceFlow: Flow<FaceAttempt> = {
  retry: ({ basePath }, { returnTo }) => returnTo ?? `${basePath}/`,
  finish: finishFaceCheck,
  reword: faceError,
  expired: (state, why) =>
    state.startsWith(FACE_STATE) ? new UaePassError('confirmation_expired', why) : undefined,
};

/** The only proof of a face check is that the code redeems under the face client. The session is not changed. */
async function finishFaceCheck(request: RequestState, attempt: FaceAttempt): Promise<void> {
  const { runtime, req, res, signIn } = request;
  if (!runtime.faceClient || signIn?.id !== attempt.signInId) {
    throw new UaePassError('confirmation_expired', 'The face check began in another session.');
  }
  const { user } = await redeem(request, runtime.faceClient, attempt).catch((error: unknown) => {
    throw error instanceof UaePassError ? faceError(error) : error;
  });
  if (!isSamePerson(signIn.user, user, runtime.settings.faceMatch)) {
    throw new UaePassError('face_mismatch', 'The face belongs to another person.');
  }

  // Named after the face check, so that one check can never yield two confirmations.
  const state = attempt.state.replace(FACE_STATE, 'ok-');
  const { signInId, action, data } = attempt;
  runtime.attempts.add<Confirmed>(req, res, {
    kind: 'confirmed',
    recordsId: runtime.storeId,
    ...newAttempt(CONFIRMED_MS),
    state,
    signInId,
    action,
    data,
  });
  const target = new URL(attempt.confirmationPath, runtime.origin);
  target.searchParams.set('confirmation', state);
  redirect(res, target.pathname + target.search + target.hash);
}

function isSamePerson(signedIn: User, face: User, by: Settings['faceMatch']): boolean {
  if (signedIn.emiratesId && face.emiratesId !== signedIn.emiratesId) return false;
  // uuid is never empty, so two missing values cannot match.
  return face.uuid === signedIn.uuid || (by === 'emirates-id' && signedIn.emiratesId !== undefined);
}

/** The errors for a cancelled and a failed scan are undocumented: what is not a known cancel is a failure. */
function faceError(error: UaePassError): UaePassError {
  const codes = {
    cancelled: 'face_cancelled',
    request_rejected: 'face_failed',
    code_rejected: 'face_failed',
    profile_invalid: 'face_mismatch',
  } as const;
  return error.code in codes
    ? new UaePassError(codes[error.code as keyof typeof codes], error.message)
    : error;
}
