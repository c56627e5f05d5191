import { randomBytes } from 'node:crypto';
import { z } from 'zod';
import { UaePassError } from '../protocol/error.js';
import { checked } from '../protocol/options.js';
import type { User } from '../protocol/user.js';
import { type FaceAttempt, lasting } from './attempts.js';
import { languageOf } from './language.js';
import { leaveForUaePass } from './leave.js';
import { redeem } from './redeem.js';
import { refuse } from './refuse.js';
import { isBackground, requireSameOrigin } from './request-kind.js';
import { safeReturnTo } from './return-to.js';
import { noStore, redirect, type Visit } from './visit.js';

/** Begins the state of a face check, so that an expired one gets the right page. It proves nothing. */
export const FACE_STATE = 'face-';
const CONFIRMED_MS = 60_000;
const FACE_MS = 5 * 60_000;
const MAX_DATA_BYTES = 1024;
const MAX_BACK_LENGTH = 256;

export interface ConfirmationOptions {
  /** A short name for the action, such as `change-bank-account`. It appears in audit events. */
  action: string;
  /** Plain JSON, 1024 bytes at most: it travels in a sealed cookie. For more, store it and pass an id. */
  data?: unknown;
  /** The GET route that has `requireConfirmation(action)`. */
  returnTo: string;
}

export const actionName = z
  .string('is required')
  .regex(/^[\w.:-]{1,64}$/, 'must be up to 64 letters, digits and . : _ -');

const schema = z.strictObject({
  action: actionName,
  data: z
    .unknown()
    .refine(
      (data) => z.json().safeParse(data).success && Buffer.byteLength(JSON.stringify(data)) <= MAX_DATA_BYTES,
      `must be plain JSON of ${MAX_DATA_BYTES} bytes at most`,
    )
    .optional(),
  returnTo: z.string('is required').refine((path) => safeReturnTo(path, ''), 'must be a path on this site'),
});

export async function startFaceCheck(visit: Visit, options: ConfirmationOptions): Promise<void> {
  const { runtime, req, res, signIn } = visit;
  const { faceClient, basePath } = runtime;
  const { action, data, ...rest } = checked(schema, options);
  if (!faceClient) throw new UaePassError('invalid_settings', 'Set faceClientId and faceClientSecret.');
  noStore(res);
  try {
    if (/^(GET|HEAD)$/.test(req.method))
      throw new UaePassError('cross_site_request', 'Confirming needs a POST.');
    requireSameOrigin(req, runtime.origin);
    if (!signIn) throw new UaePassError('sign_in_required', 'Nobody is signed in.');
    const state = FACE_STATE + randomId();
    const username = usernameOf(signIn.user);
    const { url, ...checks } = await faceClient.authorize({ language: languageOf(visit), username, state });
    runtime.attempts.add(req, res, {
      kind: 'face',
      ...checks,
      ...lasting(FACE_MS),
      signInId: signIn.id,
      action,
      data,
      returnTo: safeReturnTo(rest.returnTo, basePath) ?? runtime.afterSignIn,
      backTo: pageBefore(visit),
    });
    leaveForUaePass(visit, url);
  } catch (error) {
    await refuse(visit, error, { page: !isBackground(req) });
  }
}

/** The only proof of a face check is that the code redeems under the face client. The session is not changed. */
export async function finishFaceCheck(visit: Visit, attempt: FaceAttempt): Promise<void> {
  const { runtime, req, res, signIn } = visit;
  visit.retry = attempt.backTo;
  if (!runtime.faceClient || signIn?.id !== attempt.signInId) {
    throw new UaePassError('confirmation_expired', 'The face check began in another session.');
  }
  const { user } = await redeem(visit, runtime.faceClient, attempt).catch((error: unknown) => {
    throw faceError(error);
  });
  // uuid is never empty, so two missing values cannot match.
  if (
    user.uuid !== signIn.user.uuid ||
    (signIn.user.emiratesId && user.emiratesId !== signIn.user.emiratesId)
  ) {
    throw new UaePassError('face_mismatch', 'The face belongs to another person.');
  }

  // Named after the face check, so that one check can never yield two confirmations.
  const state = attempt.state.replace(FACE_STATE, 'ok-');
  const { signInId, action, data } = attempt;
  runtime.attempts.add(req, res, {
    kind: 'confirmed',
    recordsId: runtime.recordsId,
    state,
    ...lasting(CONFIRMED_MS),
    signInId,
    action,
    data,
  });
  const target = new URL(attempt.returnTo, runtime.origin);
  target.searchParams.set('confirmation', state);
  redirect(res, target.pathname + target.search + target.hash);
}

/** The errors for a cancelled and a failed scan are undocumented: what is not a known cancel is a failure. */
export function faceError(error: unknown): unknown {
  if (!(error instanceof UaePassError)) return error;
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

function usernameOf(user: User): string {
  const username = user.emiratesId ?? (user.isVisitor ? (user.mobile?.slice(1) ?? user.email) : undefined);
  if (user.level !== 'SOP1' && username) return username;
  throw new UaePassError('face_not_eligible', 'The account is not verified, or has nothing to name it by.');
}

function pageBefore({ runtime, req }: Visit): string {
  const referrer = URL.parse(req.headers.referer ?? '');
  const path = referrer?.origin === runtime.origin ? referrer.pathname + referrer.search : undefined;
  const safe = safeReturnTo(path, runtime.basePath);
  return safe && safe.length <= MAX_BACK_LENGTH ? safe : `${runtime.basePath}/`;
}

function randomId(): string {
  return randomBytes(32).toString('base64url');
}
