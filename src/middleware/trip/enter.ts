import { randomUUID } from 'node:crypto';
import type { Arrival } from '../../session/records.js';
import { snapshotKept } from '../../session/seat.js';
import { type AccountId, endOf, freeze } from '../../session/sign-in.js';
import { redirect } from '../http/reply.js';
import { emit } from '../request/events.js';
import type { Visit } from '../request/visit.js';
import { askHost } from './admit.js';
import { countLanding, forgetLandings } from './loop-breaker.js';

/** Runs the steps that decide on an arrival. If they refuse it, whoever was signed in here before is signed out. */
export async function decideOn(
  visit: Visit,
  { person, since }: Arrival,
  steps: () => Promise<void>,
): Promise<void> {
  const { seat } = visit;
  const { uuid } = person.user;
  visit.hadSignIn = seat.signIn !== undefined;
  visit.signIn = undefined;
  visit.uuid = uuid;
  visit.admission = { uuid, since };
  let restore: (() => void) | undefined;
  try {
    // Before any hook runs, so that it finds nothing of the last person.
    if (seat.owner !== undefined && seat.owner !== uuid) await seat.end('regenerate');
    restore = snapshotKept(visit.req, visit.runtime.settings.keepSession);
    await steps();
  } catch (refusal) {
    // What a hook wrote for this person must not be left for the next.
    restore?.();
    if (seat.signIn) await seat.end('regenerate');
    throw refusal;
  } finally {
    visit.admission = undefined;
  }
}

/** Asks `onSignIn`, starts the session, and sends the person where they were going. */
export async function enter(
  visit: Visit,
  { person, since, place }: Arrival,
  accountId: AccountId | undefined,
): Promise<void> {
  const { runtime, res, seat } = visit;
  const admitted = await askHost(visit, { ...person, accountId }, 'session');
  const times = { signedInAt: since, activeAt: Date.now(), endsAt: Infinity };
  const signIn = { id: randomUUID(), ...admitted, ...times };
  await seat.start(freeze({ ...signIn, endsAt: endOf(signIn, runtime.sessions.limits) }));
  emit(visit, { type: 'sign_in', method: 'session', accountLevel: person.user.level, accountId });
  // If there was a session, the browser is seen to keep them.
  if (visit.hadSignIn) forgetLandings(visit);
  else countLanding(visit);
  redirect(res, place ?? runtime.afterSignIn);
}
