import fc from 'fast-check';
import { expect, it } from 'vitest';
import { createSealer } from '../../src/base/seal.js';
import { forAll } from '../support/property.js';

const sealer = createSealer(['one'], ['session', 'staging']);
const text = fc.string({ unit: 'binary' });

it('opens whatever it sealed, and never seals it the same way twice', () => {
  forAll(text, text, (value, label) => {
    const sealed = sealer.seal(value, label);
    expect(sealer.open(sealed, label)).toBe(value);
    expect(sealer.seal(value, label)).not.toBe(sealed);
  });
});

it('refuses a value with any character changed, added or cut', () => {
  forAll(text, fc.nat(), fc.nat(2), fc.string({ maxLength: 2 }), (value, at, cut, added) => {
    const sealed = sealer.seal(value, 'label');
    const index = at % (sealed.length + 1);
    const damaged = sealed.slice(0, index) + added + sealed.slice(index + cut);
    expect(sealer.open(damaged, 'label')).toBe(damaged === sealed ? value : undefined);
  });
});

it('refuses any text that it did not seal, without throwing', () => {
  forAll(text, (value) => {
    expect(sealer.open(value, 'label') ?? sealer.open(`v1.${value}`, 'label')).toBeUndefined();
  });
});

it('refuses a value under another label, secret or scope', () => {
  const sealed = sealer.seal('value', 'label');
  expect(sealer.open(sealed, 'other')).toBeUndefined();
  expect(createSealer(['two'], ['session', 'staging']).open(sealed, 'label')).toBeUndefined();
  expect(createSealer(['one'], ['session', 'production']).open(sealed, 'label')).toBeUndefined();
});

it('opens with any listed secret and seals with the first', () => {
  const rotated = createSealer(['two', 'one'], ['session', 'staging']);
  expect(rotated.open(sealer.seal('value', 'label'), 'label')).toBe('value');
  expect(sealer.open(rotated.seal('value', 'label'), 'label')).toBeUndefined();
});
