import type { UaePassClient } from '../../protocol/client.js';
import { UaePassError } from '../../protocol/error.js';
import type { Person } from '../../session/sign-in.js';
import type { Attempt } from '../http/attempt-format.js';
import { ATTEMPT_MS } from '../http/attempts.js';
import { queryOf } from '../http/request-kind.js';
import type { RequestState } from '../request/request-state.js';

/** Trades the callback's code and the attempt's PKCE verifier for a token, and the token for the person. */
export async function redeem(
  request: RequestState,
  client: UaePassClient,
  attempt: Attempt,
): Promise<Person> {
  const { runtime, req } = request;
  const { accessToken, expiresAt } = await client.exchange(queryOf(req), attempt);
  // Other processes hear that the state is used only now, so that made-up callbacks store nothing.
  if (
    runtime.hasSharedStore &&
    !(await runtime.sessions.store.useOnce(`state:${attempt.state}`, ATTEMPT_MS))
  ) {
    throw new UaePassError('attempt_expired', 'Another process has already used the state.');
  }
  const { user, claims } = await client.userInfo(accessToken);
  return { user, claims, accessToken, tokenExpiresAt: expiresAt.getTime() };
}

/** A code that is sent twice may get its first token revoked. */
export async function wasRedeemedElsewhere({ runtime }: RequestState, { state }: Attempt): Promise<boolean> {
  return runtime.hasSharedStore && (await runtime.sessions.store.timeOf(`state:${state}`)) > 0;
}
