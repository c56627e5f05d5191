import { randomBytes } from 'node:crypto';
import { z } from 'zod';
import { UaePassError } from '../../protocol/error.js';
import { checked } from '../../protocol/options.js';
import type { User } from '../../protocol/user.js';
import { lasting } from '../http/attempts.js';
import { noStore } from '../http/reply.js';
import { isBackground, requireSameOrigin } from '../http/request-kind.js';
import { safeReturnTo } from '../http/return-to.js';
import { refuse } from '../refusals/refuse.js';
import { languageOf } from '../request/language.js';
import type { Visit } from '../request/visit.js';
import { leaveForUaePass } from '../trip/leave.js';
import { actionName, FACE_STATE, type FaceAttempt } from './attempts.js';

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
    const attempt: FaceAttempt = {
      kind: 'face',
      ...checks,
      ...lasting(FACE_MS),
      signInId: signIn.id,
      action,
      data,
      returnTo: safeReturnTo(rest.returnTo, basePath) ?? runtime.afterSignIn,
      backTo: pageBefore(visit),
    };
    runtime.attempts.add(req, res, attempt);
    leaveForUaePass(visit, url);
  } catch (error) {
    await refuse(visit, error, { page: !isBackground(req) });
  }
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
