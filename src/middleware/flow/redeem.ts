import type { Checks, UaePassClient } from '../../protocol/client.js';
import { UaePassError } from '../../protocol/error.js';
import type { Person } from '../../session/sign-in.js';
import { hasSharedStore } from '../../session/store-options.js';
import { ATTEMPT_MS } from '../http/attempts.js';
import { queryOf } from '../http/request-kind.js';
import type { RequestState } from '../request/request-state.js';

/** Trades the callback's code for a token, and the token for the person. */
export async function redeem(request: RequestState, client: UaePassClient, attempt: Checks): Promise<Person> {
  const { settings, sessions } = request.runtime;
  const { accessToken, expiresAt } = await client.exchange(queryOf(request.req), attempt);
  const { user, claims } = await client.userInfo(accessToken);
  // Other processes hear that the state is spent only now, so that made-up callbacks store nothing.
  if (hasSharedStore(settings) && !(await sessions.store.useOnce(`state:${attempt.state}`, ATTEMPT_MS))) {
    throw new UaePassError('attempt_expired', 'Another process has already used the state.');
  }
  return { user, claims, accessToken, tokenExpiresAt: expiresAt.getTime() };
}
