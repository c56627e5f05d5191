import { pollUntil } from '../../base/deadline.js';
import { UaePassError } from '../../protocol/error.js';
import { stepNameOf } from '../../session/steps.js';
import type { Flow } from '../flow/callback.js';
import { oweSignOut } from '../flow/owed-sign-out.js';
import { redeem } from '../flow/redeem.js';
import { redirectToUaePass } from '../flow/redirect-to-uae-pass.js';
import type { Attempt } from '../http/attempt-format.js';
import { ATTEMPT_MS, newAttempt } from '../http/attempts.js';
import { wantsPage } from '../http/request-kind.js';
import { emit } from '../request/events.js';
import { languageOf } from '../request/language.js';
import type { RequestState } from '../request/request-state.js';
import { logout, signOutHere } from './logout.js';

const RECENT_MS = 5 * 60_000;
/** How long a second click is known for one, and how long it waits for the first to finish. */
const SECOND_CLICK_MS = 60_000;
const WAIT_MS = 3000;
const DONE_COOKIE = 'all-out';

type EndAllAttempt = Attempt & { kind: 'end-all'; signInId: string };

export const signOutEverywhereFlow: Flow<EndAllAttempt> = {
  retry: ({ paths }) => `${paths.auth}/logout-everywhere`,
  finish: finishLogoutEverywhere,
};

/** POST /auth/logout-everywhere. After the first minutes, a stolen cookie alone is not enough for this. */
export async function logoutEverywhere(request: RequestState): Promise<void> {
  const { runtime, req, res, signIn } = request;
  if (!signIn) {
    if (await isSecondClick(request)) return confirmAndLogOut(request);
    await signOutHere(request);
    throw new UaePassError('sign_in_required', 'Nobody is signed in, so no session was ended.');
  }
  if (Date.now() - signIn.signedInAt < RECENT_MS) return endAll(request, signIn.user.uuid);

  const checks = runtime.attempts.add<EndAllAttempt>(req, res, {
    kind: 'end-all',
    ...newAttempt(ATTEMPT_MS),
    signInId: signIn.id,
  });
  const { url } = await runtime.client.authorize({ language: languageOf(request), ...checks });
  // They may never come back from there.
  oweSignOut(request);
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
  const { sessions } = request.runtime;
  const click = clickOf(request);
  if (click) await sessions.store.setTimestamp(`${click}:began`, SECOND_CLICK_MS);
  await sessions.endAllFor(uuid);
  if (click) await sessions.store.setTimestamp(`${click}:done`, SECOND_CLICK_MS);
  emit(request, { type: 'sessions_ended' });
  await confirmAndLogOut(request);
}

function confirmAndLogOut(request: RequestState): Promise<void> {
  request.runtime.cookies.set(request.res, DONE_COOKIE, '1', SECOND_CLICK_MS / 1000);
  return logout(request);
}

/**
 * A second click that came after the first one's reply has its cookie. One that came before it still names the
 * session that the first has ended. A session that merely timed out has neither that cookie nor these timestamps.
 */
async function isSecondClick(request: RequestState): Promise<boolean> {
  const { store } = request.runtime.sessions;
  const click = clickOf(request);
  if (!click) return request.runtime.cookies.get(request.req, DONE_COOKIE) === '1';
  if (!(await store.timeOf(`${click}:began`))) return false;
  return !!(await pollUntil(WAIT_MS, () => store.timeOf(`${click}:done`)));
}

/** Once the browser has loaded another page, no second click can come from the last one. */
export function forgetSecondClick({ runtime: { cookies }, req, res }: RequestState): void {
  if (cookies.get(req, DONE_COOKIE) && wantsPage(req)) cookies.clear(res, DONE_COOKIE);
}

function clickOf({ runtime, req }: RequestState): string | undefined {
  const [session] = runtime.sessions.namedBy(req);
  return session && `everywhere:${stepNameOf(session)}`;
}
