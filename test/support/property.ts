import fc from 'fast-check';

/** Checks a property with a fixed seed, so that a failure can be repeated. */
export function forAll(...arbitrariesThenCheck) {
  fc.assert(fc.property(...arbitrariesThenCheck), { seed: 1971, numRuns: 500 });
}
