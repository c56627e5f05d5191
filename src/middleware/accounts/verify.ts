import { UaePassError } from '../../protocol/error.js';
import type { User } from '../../protocol/user.js';
import type { AccountId } from '../../session/sign-in.js';
import type { RequestState } from '../request/request-state.js';
import type { Credentials } from '../setup/accounts.js';
import { callVerify } from './hooks.js';

const LIMITS = {
  tooManyGuesses: { name: 'guesses', max: 10, windowMs: 3_600_000 },
  // An outage must cost no guess. But some applications throw for a wrong password, so throws have a limit too.
  tooManyFailures: { name: 'verify-failures', max: 30, windowMs: 600_000 },
};
type Limit = keyof typeof LIMITS;

/** Calls `accounts.verify` within the person's limits. Gives the account, or why not. Throws what `verify` threw. */
export async function verifyWithinLimits(
  request: RequestState,
  credentials: Credentials,
  user: User,
): Promise<{ id: AccountId } | { problem: Limit | 'wrongCredentials' }> {
  const { store } = request.runtime.sessions;
  const count = (limit: Limit, by: 1 | -1): Promise<number> =>
    store.count(`${LIMITS[limit].name}:${user.uuid}`, by, LIMITS[limit].windowMs);

  // Both are counted first, so that tries sent together cannot all get through. What was not used is given back.
  const counted: Limit[] = [];
  let used: Limit | undefined;
  try {
    for (const limit of ['tooManyGuesses', 'tooManyFailures'] as const) {
      const total = await count(limit, 1);
      counted.push(limit);
      if (total <= LIMITS[limit].max) continue;
      request.res.setHeader('Retry-After', LIMITS[limit].windowMs / 1000);
      return { problem: limit };
    }
    used = 'tooManyFailures';
    const id = await callVerify(request, credentials, user).catch(unlessWrongCredentials);
    used = id === undefined ? 'tooManyGuesses' : undefined;
    return id === undefined ? { problem: 'wrongCredentials' } : { id };
  } finally {
    await Promise.all(counted.filter((limit) => limit !== used).map((limit) => count(limit, -1)));
  }
}

/** An application may throw this for an account that is locked. Another answer would show that the password was right. */
function unlessWrongCredentials(error: unknown): undefined {
  if (error instanceof UaePassError && error.code === 'wrong_credentials') return undefined;
  throw error;
}
