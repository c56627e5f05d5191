import { UaePassError } from '../../protocol/error.js';
import { freeze, type Person } from '../../session/sign-in.js';
import { awaitHook } from '../request/hooks.js';
import type { Visit } from '../request/visit.js';
import { refusalFor } from '../setup/entry-rules.js';

/** The app's entry rules, then the host's `onSignIn`. Gives the person with the host's data, or throws. */
export async function admit(visit: Visit, person: Person, method: 'session' | 'bearer'): Promise<Person> {
  const { settings } = visit.runtime;
  const { user, claims } = freeze(person);
  visit.uuid = user.uuid;
  const refusal = refusalFor(person, settings);
  if (refusal) throw refusal;

  const { onSignIn } = settings;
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
