import type { JsonObject } from '../../../base/json-object.js';
import { PEOPLE, type SimulatorPerson } from '../../../simulator/people.js';
import type { ClaimType } from '../../../simulator/report.js';
import type { Finding, Run } from './run.js';

const NEEDED = ['uuid', 'userType'];

/** Names and types only, and nothing from inside an object or a list. */
export function typesOf({ calls }: Run, claims: JsonObject): Record<string, ClaimType> {
  const named = Object.entries(claims).filter(([name]) => calls.isClaimName(name));
  return Object.fromEntries(named.map(([name, value]) => [name, typeOf(value)]));
}

/** People differ, so it is "the same" if no claim is new, and none is absent that every simulated person has. */
export function claimsFinding({ report: { claims } }: Run): Finding {
  const seen = Object.entries(claims ?? {});
  const people: SimulatorPerson[] = Object.values(PEOPLE);
  const isUsual = ([name, type]: [string, ClaimType]): boolean =>
    people.some((person) => Object.hasOwn(person, name) && typeOf(person[name]) === type);
  const common = Object.keys(PEOPLE.national).filter((name) => people.every((person) => name in person));
  const missing = NEEDED.filter(
    (needed) =>
      !seen.some(([name, type]) => name.toLowerCase() === needed.toLowerCase() && type === 'string'),
  );
  const list = seen.map((claim) => `${claim[0]} (${claim[1]}${isUsual(claim) ? '' : ', new'})`).join(', ');
  const advice = ` Nobody can sign in until UAE PASS sends ${missing.join(' and ')} as text.`;
  return {
    question: 'Claims',
    seen: claims && `${seen.length}, listed below`,
    usual: seen.every(isUsual) && common.every((name) => claims?.[name]),
    note: `Claims: ${list}.${missing.length > 0 ? advice : ''}`,
  };
}

function typeOf(value: unknown): ClaimType {
  if (value === null) return 'null';
  return Array.isArray(value) ? 'array' : (typeof value as ClaimType);
}
