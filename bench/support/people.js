import { parseUser } from '../../dist/protocol/user.js';
import { PEOPLE } from '../../dist/simulator/people.js';

/** The simulator's fullest profile, made distinct for each number. */
export function personNumber(number) {
  const digits = String(number).padStart(7, '0');
  const uuid = `5a3f0000-0000-4000-8000-00001${digits}`;
  const own = { idn: `7841900${digits}1`, email: `sample${digits}@example.com`, mobile: `97150${digits}` };
  return { ...PEOPLE.national, uuid, sub: `UAEPASS/${uuid}`, ...own };
}

/** The bytes that /api/me must answer for a person. */
export const payloadOf = (person) => Buffer.from(JSON.stringify(parseUser(person))).toString('latin1');
