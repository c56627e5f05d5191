import { z } from 'zod';
import type { Attempt } from '../http/attempt-format.js';

/** Begins the state of a face check, so that an expired one gets the right page. It proves nothing. */
export const FACE_STATE = 'face-';

export const actionName = z
  .string('is required')
  .regex(/^[\w.:-]{1,64}$/, 'must be up to 64 letters, digits and . : _ -');

interface FaceAction extends Attempt {
  signInId: string;
  action: string;
  data: unknown;
}

/** Its `returnTo` is the page that the person came from. */
export type FaceAttempt = FaceAction & { kind: 'face'; confirmationPath: string };
/** A face check that has passed, on its way to the application's route. */
export type Confirmed = FaceAction & { kind: 'confirmed'; recordsId: string };

export function isConfirmed(attempt: Attempt | undefined): attempt is Confirmed {
  return attempt?.kind === 'confirmed';
}
