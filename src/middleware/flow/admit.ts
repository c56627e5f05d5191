import { UaePassError } from '../../protocol/error.js';
import type { User } from '../../protocol/user.js';
import { type AccountId, freeze, type Person } from '../../session/sign-in.js';
import { awaitHook } from '../request/hooks.js';
import type { RequestState } from '../request/request-state.js';
import { accountIdFrom } from '../setup/accounts.js';
import { refusalFor } from '../../protocol/entry-rules.js';

// Admitting a person, by session or by bearer token, is these steps in this order.

/** The app's entry rules. */
export function requireRules({ runtime }: RequestState, person: Person): void {
  const refusal = refusalFor(freeze(person), runtime.settings);
  if (refusal) throw refusal;
}

/** The account that is linked to the person, if the host has accounts and there is one. */
export async function findAccount(request: RequestState, user: User): Promise<AccountId | undefined> {
  const { accounts } = request.runtime.settings;
  const id = accounts && (await awaitHook(request, 'accounts.find', () => accounts.find(user)));
  return id === undefined || id === null ? undefined : accountIdFrom(id, 'accounts.find');
}

/** The host's `onSignIn`. Gives the person with the host's data, or throws. */
export async function runOnSignIn(
  request: RequestState,
  person: Person,
  method: 'session' | 'bearer',
): Promise<Person> {
  const { user, claims, accountId } = person;
  const { onSignIn } = request.runtime.settings;
  if (!onSignIn) return person;
  const data = await awaitHook(request, 'onSignIn', async () => {
    const returned = await onSignIn(user, {
      claims,
      req: request.req,
      method,
      ...(accountId !== undefined && { accountId }),
    });
    // Through JSON, so that it comes back the same from every store.
    return returned === undefined ? undefined : (JSON.parse(JSON.stringify(returned)) as unknown);
  });
  // null too: it is what a database look-up gives for someone unknown.
  if (data === false || data === null)
    throw new UaePassError('not_registered', 'onSignIn refused the person.');
  return freeze({ ...person, data });
}
