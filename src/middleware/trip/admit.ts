import { UaePassError } from '../../protocol/error.js';
import { freeze, type Person } from '../../session/sign-in.js';
import { unexpected } from '../refusals/refuse.js';
import type { Visit } from '../request/visit.js';
import { refusalFor } from '../setup/entry-rules.js';

/** The app's entry rules, then the host's `onSignIn`. Gives the person with the host's data, or throws. */
export async function admit(visit: Visit, person: Person, method: 'session' | 'bearer'): Promise<Person> {
  const { settings } = visit.runtime;
  const { user, claims } = freeze(person);
  visit.uuid = user.uuid;
  const refusal = refusalFor(user, settings);
  if (refusal) throw refusal;

  let data: unknown;
  try {
    const returned = await settings.onSignIn?.(user, { claims, req: visit.req, method });
    // Through JSON, so that it comes back the same from every store.
    data = returned === undefined ? undefined : JSON.parse(JSON.stringify(returned));
  } catch (error) {
    throw error instanceof UaePassError ? error : unexpected(error, 'onSignIn');
  }
  // null too: it is what a database look-up gives for someone unknown.
  if (data === false || data === null)
    throw new UaePassError('not_registered', 'onSignIn refused the person.');
  return freeze({ ...person, data });
}
