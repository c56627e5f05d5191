import { randomUUID } from 'node:crypto';
import type { Authentication } from '../../session/store.js';
import { snapshotKept } from '../../session/session-handle.js';
import { type AccountId, endOf, freeze } from '../../session/sign-in.js';
import { redirect } from '../http/reply.js';
import { emit } from '../request/events.js';
import type { RequestState } from '../request/request-state.js';
import { runOnSignIn } from './admit.js';
import { countLanding, forgetLandings } from './loop-breaker.js';

/** Runs the steps that decide on an arrival. If they refuse it, whoever was signed in here before is signed out. */
export async function processAuthentication(
  request: RequestState,
  { person, since }: Authentication,
  steps: () => Promise<void>,
): Promise<void> {
  const { sessionHandle } = request;
  const { uuid } = person.user;
  request.hadSignIn = sessionHandle.signIn !== undefined;
  request.signIn = undefined;
  request.uuid = uuid;
  request.signInInProgress = { uuid, since };
  let restore: (() => void) | undefined;
  try {
    // Before any hook runs, so that it finds nothing of the last person.
    if (sessionHandle.owner !== undefined && sessionHandle.owner !== uuid)
      await sessionHandle.end('regenerate');
    restore = snapshotKept(request.req, request.runtime.settings.keepSession);
    await steps();
  } catch (refusal) {
    // What a hook wrote for this person must not be left for the next.
    restore?.();
    if (sessionHandle.signIn) await sessionHandle.end('regenerate');
    throw refusal;
  } finally {
    request.signInInProgress = undefined;
  }
}

/** Asks `onSignIn`, starts the session, and sends the person where they were going. */
export async function completeSignIn(
  request: RequestState,
  { person, since, place: returnTo }: Authentication,
  accountId: AccountId | undefined,
): Promise<void> {
  const { runtime, res, sessionHandle } = request;
  const admitted = await runOnSignIn(request, { ...person, accountId }, 'session');
  const times = { signedInAt: since, activeAt: Date.now(), endsAt: Infinity };
  const signIn = { id: randomUUID(), ...admitted, ...times };
  await sessionHandle.start(freeze({ ...signIn, endsAt: endOf(signIn, runtime.sessions.limits) }));
  emit(request, { type: 'sign_in', method: 'session', accountLevel: person.user.level, accountId });
  // If there was a session, the browser is seen to keep them.
  if (request.hadSignIn) forgetLandings(request);
  else countLanding(request);
  redirect(res, returnTo ?? runtime.afterSignIn);
}
