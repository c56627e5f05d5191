import { z } from 'zod';
import { UaePassError } from '../../protocol/error.js';
import { checked } from '../../protocol/options.js';
import type { User } from '../../protocol/user.js';
import { newAttempt } from '../http/attempts.js';
import { requireOwnPost } from '../http/origins.js';
import { noStore } from '../http/reply.js';
import { isBackground } from '../http/request-kind.js';
import { localPath, safeReturnTo } from '../http/return-to.js';
import { refuse } from '../pages/refuse.js';
import { languageOf } from '../request/language.js';
import { checkedReturnTo } from '../request/urls.js';
import type { RequestState } from '../request/request-state.js';
import { redirectToUaePass } from '../flow/redirect-to-uae-pass.js';
import { actionName, FACE_STATE, type FaceAttempt } from './attempts.js';

const FACE_MS = 5 * 60_000;
const MAX_DATA_BYTES = 1024;
const MAX_PATH_LENGTH = 1024;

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
  returnTo: z
    .string('is required')
    .refine(
      (path) => (localPath(path, '')?.length ?? Infinity) <= MAX_PATH_LENGTH,
      `must be a path on this site, of ${MAX_PATH_LENGTH} characters at most`,
    ),
});

export async function startFaceCheck(request: RequestState, options: ConfirmationOptions): Promise<void> {
  const { runtime, req, res, signIn } = request;
  const { faceClient, basePath, redirectRules } = runtime;
  const { action, data, ...rest } = checked(schema, options);
  const returnTo = safeReturnTo(rest.returnTo, basePath, redirectRules);
  if (!returnTo)
    throw new UaePassError('invalid_settings', `returnTo must be outside ${redirectRules.authPath}.`);
  if (!faceClient) throw new UaePassError('invalid_settings', 'Set faceClientId and faceClientSecret.');
  noStore(res);
  try {
    requireOwnPost(req, runtime);
    if (!signIn) throw new UaePassError('sign_in_required', 'Nobody is signed in.');
    const username = usernameOf(signIn.user);
    const checks = runtime.attempts.add<FaceAttempt>(req, res, {
      kind: 'face',
      ...newAttempt(FACE_MS, FACE_STATE),
      returnTo: pageBefore(request),
      signInId: signIn.id,
      action,
      data,
      confirmationPath: returnTo,
    });
    const { url } = await faceClient.authorize({ language: languageOf(request), username, ...checks });
    redirectToUaePass(request, url, 'url');
  } catch (error) {
    await refuse(request, error, { page: !isBackground(req) });
  }
}

function usernameOf(user: User): string {
  const username = user.emiratesId ?? (user.isVisitor ? (user.mobile?.slice(1) ?? user.email) : undefined);
  if (user.level !== 'SOP1' && username) return username;
  throw new UaePassError('face_not_eligible', 'The account is not verified, or has nothing to name it by.');
}

function pageBefore(request: RequestState): string | undefined {
  const referrer = URL.parse(request.req.headers.referer ?? '');
  return checkedReturnTo(
    request,
    referrer?.origin === request.runtime.origin ? referrer.pathname + referrer.search : referrer?.href,
  );
}
