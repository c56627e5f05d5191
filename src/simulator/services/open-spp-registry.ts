import { z } from 'zod';
import { PEOPLE } from '../people.js';

const ID_SYSTEM = 'urn:openspp:vocab:id-type#national_id';
/** A blank image, padded to the 54 kB that a 30 kB photo takes in a real record. */
const PHOTO = Buffer.from('<svg xmlns="http://www.w3.org/2000/svg"/>'.padEnd(40_500)).toString('base64');

export const individual = z.looseObject({
  identifier: z.array(z.object({ system: z.string().min(1), value: z.string().min(1) })).min(1),
  name: z.object({
    given: z.string().optional(),
    family: z.string().optional(),
    text: z.string().optional(),
  }),
  birthDate: z.iso.date().optional(),
  active: z.boolean().default(true),
});

export interface Entry {
  record: z.output<typeof individual>;
  consents: boolean;
}

/** The resident has no record, so that the demo can show that page too. Three others withhold consent. */
export function createRegistry(): Entry[] {
  const national = {
    identifier: [{ system: ID_SYSTEM, value: PEOPLE.national.idn }],
    name: { given: 'Sample', family: 'National', text: 'NATIONAL, Sample' },
    birthDate: '1900-01-01',
    active: true,
  };
  const withheld = [1, 2, 3].map((n) => ({
    identifier: [{ system: ID_SYSTEM, value: `withheld-${n}` }],
    name: { given: 'Sample', family: 'Withheld' },
    active: true,
  }));
  return [{ record: national, consents: true }, ...withheld.map((record) => ({ record, consents: false }))];
}

export function keysOf({ record }: Entry): string[] {
  return record.identifier.map(({ system, value }) => `${system}|${value}`);
}

/** Every record has a photo, unless `_elements` lists the fields wanted. */
export function shown({ record }: Entry, elements?: string | null): object {
  const whole = { photo: PHOTO, ...record };
  if (!elements) return whole;
  const wanted = ['identifier', ...elements.split(',').map((field) => field.trim())];
  return Object.fromEntries(Object.entries(whole).filter(([field]) => wanted.includes(field)));
}

/** It looks at no more than three times `count` rows, so a page before the last can be short or empty. */
export function pageOf(
  matches: Entry[],
  offset: number,
  count: number,
): { entries: Entry[]; nextOffset?: number } {
  const entries: Entry[] = [];
  let next = offset;
  for (const entry of matches.slice(offset, offset + 3 * count)) {
    if (entries.length === count) break;
    if (entry.consents) entries.push(entry);
    next++;
  }
  return { entries, nextOffset: next < matches.length ? next : undefined };
}
