import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseUser } from '../../src/protocol/user.js';
import { forAll } from '../support/property.js';
import { PEOPLE } from '../support/simulator.js';

const parse = (claims) => parseUser({ uuid: 'u-1', userType: 'SOP2', ...claims });

it('tidies comma slots, trailing spaces and a bare mobile number', () => {
  expect(parseUser(PEOPLE.national)).toEqual({
    uuid: PEOPLE.national.uuid,
    level: 'SOP3',
    isVisitor: false,
    name: { en: 'Sample National', ar: 'مواطنة تجريبية' },
    firstName: { en: 'Sample', ar: 'مواطنة' },
    lastName: { en: 'National', ar: 'تجريبية' },
    title: { en: 'Dr.', ar: 'د.' },
    emiratesId: '784190000000011',
    email: 'national@example.com',
    mobile: '+971500000001',
    nationality: 'ARE',
    nationalityInArabic: 'الإمارات العربية المتحدة',
    gender: 'Female',
    idType: 'ID',
    unifiedId: '1000001',
  });
});

it.each([
  ['nothing optional', {}, {}],
  ['null and empty claims', { email: null, mobile: '', idn: ' ', fullnameEN: ',,,,,,' }, {}],
  ['claims of the wrong type', { email: ['a'], fullnameEN: { a: 1 }, gender: true }, {}],
  [
    'numbers for digits',
    { idn: 784190000000011, mobile: 971500000001 },
    { emiratesId: '784190000000011', mobile: '+971500000001' },
  ],
  [
    'another case',
    { userType: ' sop2 ', FullNameEn: 'A B', nationalityEN: 'are' },
    { name: { en: 'A B' }, nationality: 'ARE' },
  ],
  ['an unknown nationality', { nationalityEN: 'XXX' }, {}],
  ['an Emirates ID with hyphens', { idn: '784-1900-0000001-1' }, { emiratesId: '784190000000011' }],
  ['an Emirates ID of the wrong length', { idn: '78419' }, {}],
  [
    'an Emirates ID on an unverified account',
    { userType: 'SOP1', idn: '784190000000011' },
    { level: 'SOP1' },
  ],
  ['a local mobile number', { mobile: '0500000001' }, {}],
  ['control characters', { fullnameEN: 'A\r\nB\u202E\0' }, { name: { en: 'A B' } }],
  ['profileType as a number', { profileType: 2 }, { isVisitor: true }],
  ['SOP3 with no Emirates ID and no profileType', { userType: 'SOP3' }, { level: 'SOP3', isVisitor: true }],
])('gives a tidy user for %s', (_title, claims, expected) => {
  expect(parse(claims)).toStrictEqual({
    uuid: 'u-1',
    level: 'SOP2',
    isVisitor: false,
    name: {},
    ...expected,
  });
});

it.each([
  { uuid: undefined, sub: 'UAEPASS/u-1' },
  { uuid: '' },
  { uuid: 'null' },
  { uuid: 7 },
  { uuid: 'a\nb' },
  { userType: undefined, acr: 'urn:high' },
  { userType: 'SOP4' },
  { userType: ['SOP3'] },
])('refuses a profile with %j', (claims) => {
  expect(() => parse(claims)).toThrow(expect.objectContaining({ code: 'profile_invalid' }));
});

it('gives a tidy user whatever the optional claims hold', () => {
  const names = Object.keys(PEOPLE.national).filter((name) => !/^(uuid|userType)$/.test(name));
  const value = fc.oneof(
    fc.jsonValue({ maxDepth: 1 }),
    fc.string({ unit: 'binary' }),
    fc.stringMatching(/^[\d +,-]{5,18}$/),
  );
  const leaves = (node) => (typeof node === 'object' ? Object.values(node).flatMap(leaves) : [node]);
  forAll(fc.dictionary(fc.constantFrom(...names), value), (claims) => {
    const { isVisitor, ...user } = parse(claims);
    expect([typeof isVisitor, user.uuid, user.level]).toEqual(['boolean', 'u-1', 'SOP2']);
    for (const leaf of leaves(user)) expect(leaf).toMatch(/^(?! )[^\p{Control}\p{Bidi_Control}]+(?<! )$/u);
    expect(user.emiratesId ?? '784190000000011').toMatch(/^\d{15}$/);
    expect(user.mobile ?? '+9715000000').toMatch(/^\+[1-9]\d{6,14}$/);
  });
});
