import { UaePassError } from '../../protocol/error.js';
import { freeze, type Person } from '../../session/sign-in.js';
import { awaitHook } from '../request/hooks.js';
import type { Visit } from '../request/visit.js';
import { refusalFor } from '../setup/entry-rules.js';

// Admitting a person, by session or by bearer token, is these steps in this order.

/** The app's entry rules. */
export function requireRules({ runtime }: Visit, person: Person): void {
  const refusal = refusalFor(freeze(person), runtime.settings);
  if (refusal) throw refusal;
}

/** The host's `onSignIn`. Gives the person with the host's data, or throws. */
export async function askHost(visit: Visit, person: Person, method: 'session' | 'bearer'): Promise<Person> {
  const { user, claims } = person;
  const { onSignIn } = visit.runtime.settings;
  if (!onSignIn) return person;
  const data = await awaitHook(visit, 'onSignIn', async () => {
    const returned = await onSignIn(user, { claims, req: visit.req, method });
    // Through JSON, so that it comes back the same from every store.
    return returned === undefined ? undefined : (JSON.parse(JSON.stringify(returned)) as unknown);
  });
  // null too: it is what a database look-up gives for someone unknown.
  if (data === false || data === null)
    throw new UaePassError('not_registered', 'onSignIn refused the person.');
  return freeze({ ...person, data });
}
