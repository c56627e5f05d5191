import { createHmac } from 'node:crypto';
import { pollUntil } from '../../base/deadline.js';
import { UaePassError } from '../../protocol/error.js';
import type { Outcome, PendingLink } from '../../session/store.js';
import { completeSignIn, processAuthentication, requireNotSignedOut } from '../flow/complete-sign-in.js';
import { expirePendingCookie, PENDING_MS, pendingNameOf, REPEAT_MS, stepOf } from '../flow/pending.js';
import { pathOf } from '../http/request-kind.js';
import { redirect } from '../http/reply.js';
import type { RequestState } from '../request/request-state.js';
import type { Authentication } from '../request/sign-in-in-progress.js';
import { type ChosenAccount, linkOrCreate } from './link.js';

/** Beyond one hook's time, how long a second click waits for the first. */
const WAIT_MS = 5000;

/** An account form that a pending person has sent. */
export interface Submission extends Authentication {
  readonly pending: PendingLink;
}

export function submissionOf(request: RequestState, pending: PendingLink, fields: unknown): Submission {
  const name = pendingNameOf(request) ?? '';
  // Keyed by the cookie, which is in no shared store, because the fields may hold a password.
  const fingerprint = createHmac('sha256', name).update(JSON.stringify(fields)).digest('base64url');
  const step = { ...stepOf(name, pending), form: { path: pathOf(request.req), fingerprint } };
  return { pending, person: pending.person, since: pending.since, returnTo: pending.place, step };
}

/** Uses the pending person up, on the chosen account or on a new one, and signs them in. */
export async function submit(
  request: RequestState,
  submission: Submission,
  chosen?: ChosenAccount,
): Promise<void> {
  const { sessions } = request.runtime;
  const { pending, step } = submission;
  request.sessionHandle = await sessions.openAt(pending.location, request);
  if (!(await sessions.store.useOnce(step.name, PENDING_MS))) return answerRepeat(request, submission);

  request.pending = undefined;
  expirePendingCookie(request);
  // The record holds an access token, so it stays no longer than a second click could need it.
  const shorten = (): Promise<unknown> => sessions.store.update(step.name, { pending }, 2 * REPEAT_MS);
  try {
    await sessions.steps.saveOutcome(step.name, { form: step.form });
    await processAuthentication(request, submission, async () =>
      completeSignIn(request, submission, await linkOrCreate(request, submission, chosen)),
    );
  } catch (error) {
    const refusal = error instanceof UaePassError ? error.code : 'internal_error';
    const outcome = { form: step.form, finishedAt: Date.now(), refusal };
    const tidying = Promise.allSettled([sessions.steps.saveOutcome(step.name, outcome), shorten()]);
    // A store that has just failed would only keep the person waiting for another time limit.
    if (refusal !== 'store_unavailable') await tidying;
    throw error;
  }
  await shorten().catch(() => undefined);
}

/** Whether another request has used the pending person up, or is doing so. */
export async function isUsedUp({ runtime }: RequestState, { step }: Submission): Promise<boolean> {
  return (await runtime.sessions.store.timeOf(step.name)) > 0;
}

/**
 * On a double click, the browser drops the first reply. So the second request waits for the first, and gives the same
 * answer: the same session while that lives, or the same refusal. It runs no hook. Any other form is refused.
 */
export async function answerRepeat(request: RequestState, submission: Submission): Promise<void> {
  const { runtime, res } = request;
  const { pending, step, returnTo } = submission;
  const isSameForm = ({ form }: Outcome): boolean =>
    form?.path === step.form?.path && form?.fingerprint === step.form?.fingerprint;
  const outcome = await pollUntil(runtime.settings.hookTimeoutMs + WAIT_MS, async () => {
    const latest = await runtime.sessions.steps.outcomeOf(step.name);
    return latest && (latest.finishedAt ?? !isSameForm(latest)) ? latest : undefined;
  });
  const expired = new UaePassError('link_expired', 'Another request has used the pending person.');
  if (!outcome || !isSameForm(outcome)) throw expired;
  if (outcome.refusal)
    throw new UaePassError(outcome.refusal, 'The same form has just been refused for this reason.');

  await requireNotSignedOut(request, submission);
  const sessionHandle = await runtime.sessions.openAt(pending.location, request);
  if (outcome.session?.location !== sessionHandle.location || !(await sessionHandle.resume(outcome.session)))
    throw expired;
  expirePendingCookie(request);
  redirect(res, returnTo ?? runtime.afterSignIn);
}
