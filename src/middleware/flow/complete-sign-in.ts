import { randomUUID } from 'node:crypto';
import { UaePassError } from '../../protocol/error.js';
import { endedSince } from '../../session/session-handle.js';
import { type AccountId, endOf, freeze } from '../../session/sign-in.js';
import type { Outcome } from '../../session/store.js';
import { redirect } from '../http/reply.js';
import { emit } from '../request/events.js';
import type { RequestState } from '../request/request-state.js';
import type { Authentication } from '../request/sign-in-in-progress.js';
import { runOnSignIn, undoSessionWritesOnRefusal } from './admit.js';
import { countLanding, forgetLandings } from './loop-breaker.js';

/** Runs `decide`, which lets the person in or throws. If it throws, whoever was signed in here before is signed out. */
export async function processAuthentication(
  request: RequestState,
  authentication: Authentication,
  decide: () => Promise<void>,
): Promise<void> {
  const { sessionHandle } = request;
  const { uuid } = authentication.person.user;
  request.hadSignIn = sessionHandle.signIn !== undefined;
  request.signIn = undefined;
  request.uuid = uuid;
  request.authentication = authentication;
  try {
    // Before any hook runs, so that it finds nothing of the last person.
    if (sessionHandle.owner !== undefined && sessionHandle.owner !== uuid)
      await sessionHandle.end('regenerate');
    await undoSessionWritesOnRefusal(request, decide);
  } catch (refusal) {
    if (sessionHandle.signIn) await sessionHandle.end('regenerate');
    throw refusal;
  } finally {
    request.authentication = undefined;
  }
}

/** Runs `onSignIn`, starts the session, and sends the person where they were going. */
export async function completeSignIn(
  request: RequestState,
  authentication: Authentication,
  accountId: AccountId | undefined,
): Promise<void> {
  const { runtime, res, sessionHandle } = request;
  const { person, since, returnTo } = authentication;
  if (runtime.settings.onSignIn) await requireNotSignedOut(request, authentication);
  const admitted = await runOnSignIn(request, { ...person, accountId }, 'session');

  const signIn = { id: randomUUID(), ...admitted, signedInAt: since, activeAt: Date.now(), endsAt: Infinity };
  const endsAt = endOf(signIn, runtime.sessions.limits);
  await sessionHandle.start(freeze({ ...signIn, endsAt }), (session) =>
    finishStep(request, authentication, { session }),
  );

  emit(request, { type: 'sign_in', method: 'session', accountLevel: person.user.level, accountId });
  // Count towards the redirect-loop check, unless this browser has just shown that it keeps a session.
  if (request.hadSignIn) forgetLandings(request);
  else countLanding(request);
  redirect(res, returnTo ?? runtime.afterSignIn);
}

/** Stores what the step has led to, where a sign-out will find it, and then looks for a sign-out that came first. */
export async function finishStep(
  request: RequestState,
  authentication: Authentication,
  outcome: Outcome,
): Promise<void> {
  const { name, form } = authentication.step;
  await request.runtime.sessions.steps.saveOutcome(name, { ...outcome, form, finishedAt: Date.now() });
  await requireNotSignedOut(request, authentication);
}

/** A sign-out or `endSessions()` may have come during any `await`, when there was no session to end yet. */
export async function requireNotSignedOut(
  { runtime: { sessions } }: RequestState,
  { person, since, step }: Authentication,
): Promise<void> {
  const [cancelled, ended] = await Promise.all([
    sessions.steps.isCancelled(step.name),
    endedSince(sessions.store, person.user.uuid, since),
  ]);
  if (cancelled || ended)
    throw new UaePassError('sign_in_required', 'The person was signed out as they signed in.');
  // From then on a sign-out leaves no tombstone, so one may have gone unseen.
  if (step.expiresAt <= Date.now()) {
    throw new UaePassError(
      step.form ? 'link_expired' : 'attempt_expired',
      'The step ran out while it was under way.',
    );
  }
}
