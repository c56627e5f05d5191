import { PEOPLE, type SimulatorPerson } from '../people.js';
import { type ClaimType, claimTypeOf } from '../report.js';

const AS: Record<ClaimType, (value: unknown) => unknown> = {
  string: String,
  number: (value) => (Number.isFinite(Number(value)) ? Number(value) : 1),
  boolean: Boolean,
  array: (value) => [value].flat(),
  object: (value) => (typeof value === 'object' && value && !Array.isArray(value) ? value : { value }),
  null: () => null,
};

/**
 * A person's claims, with the names and types of a report and no others. Someone who lacks a usual claim still
 * lacks it, so that a visitor gains no Emirates ID. A claim that is new to the simulator gets a made-up value.
 */
export function claimsLike(types: Record<string, ClaimType>, person: SimulatorPerson): SimulatorPerson {
  return Object.fromEntries(
    Object.entries(types).flatMap(([name, type]) => {
      const own = claimOf(person, name);
      const usual = Object.values(PEOPLE).some((other) => claimOf(other, name) !== undefined);
      return own === undefined && usual ? [] : [[name, AS[type](own ?? 'simulated')]];
    }),
  );
}

/** Whether a report's claims are like the simulator's: none is new, and none that everyone here has is absent. */
export function hasUsualClaims(types: Record<string, ClaimType>): boolean {
  const people: SimulatorPerson[] = Object.values(PEOPLE);
  const isKnown = ([name, type]: [string, ClaimType]): boolean =>
    people.some((person) => Object.hasOwn(person, name) && claimTypeOf(person[name]) === type);
  const common = Object.keys(PEOPLE.national).filter((name) => people.every((person) => name in person));
  return Object.entries(types).every(isKnown) && common.every((name) => name in types);
}

/** UAE PASS spells some names in two cases. */
function claimOf(person: SimulatorPerson, name: string): unknown {
  return Object.entries(person).find(
    ([key, value]) => key.toLowerCase() === name.toLowerCase() && value !== undefined,
  )?.[1];
}
