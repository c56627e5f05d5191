import { PEOPLE, type SimulatorPerson } from '../people.js';
import type { ClaimType } from '../report.js';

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

/** UAE PASS spells some names in two cases. */
function claimOf(person: SimulatorPerson, name: string): unknown {
  return Object.entries(person).find(
    ([key, value]) => key.toLowerCase() === name.toLowerCase() && value !== undefined,
  )?.[1];
}
