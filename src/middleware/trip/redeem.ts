import type { Checks, UaePassClient } from '../../protocol/client.js';
import { UaePassError } from '../../protocol/error.js';
import type { Person } from '../../session/sign-in.js';
import { ATTEMPT_MS } from '../http/attempts.js';
import { queryOf } from '../http/request-kind.js';
import type { Visit } from '../request/visit.js';

/** Trades the callback's code for a token, and the token for the person. */
export async function redeem(visit: Visit, client: UaePassClient, attempt: Checks): Promise<Person> {
  const { settings, sessions } = visit.runtime;
  const { accessToken, expiresAt } = await client.exchange(queryOf(visit.req), attempt);
  const { user, claims } = await client.userInfo(accessToken);
  // Other processes hear that the state is spent only now, so that made-up callbacks store nothing.
  if (settings.redisUrl && !(await sessions.records.claim(`state:${attempt.state}`, ATTEMPT_MS))) {
    throw new UaePassError('attempt_expired', 'Another process has already used the state.');
  }
  return { user, claims, accessToken, tokenExpiresAt: expiresAt.getTime() };
}
