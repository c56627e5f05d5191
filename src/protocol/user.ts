import { UaePassError } from './error.js';

/** From the weakest to the strongest. */
export const LEVELS = ['SOP1', 'SOP2', 'SOP3'] as const;

/** SOP1: identity not verified. SOP2: Emirates ID verified. SOP3: verified by biometrics. */
export type Level = (typeof LEVELS)[number];

/** The userinfo reply, as received. */
export type Claims = Readonly<Record<string, unknown>>;

export interface Bilingual {
  readonly en?: string;
  readonly ar?: string;
}

/** A person, as UAE PASS describes them. An attribute that was not sent, or is empty, is absent. */
export interface User {
  /** The only stable key. Not always in UUID syntax. */
  readonly uuid: string;
  readonly level: Level;
  readonly isVisitor: boolean;
  readonly name: Bilingual;
  readonly firstName?: Bilingual;
  readonly lastName?: Bilingual;
  readonly title?: Bilingual;
  /** 15 digits. Always verified: an SOP1 account never has one. */
  readonly emiratesId?: string;
  /** The person can change it: do not link accounts by it. */
  readonly email?: string;
  /** E.164. The person can change it: do not link accounts by it. */
  readonly mobile?: string;
  /** ISO 3166-1 alpha-3, such as `ARE`. */
  readonly nationality?: string;
  readonly nationalityInArabic?: string;
  readonly gender?: string;
  readonly idType?: string;
  readonly unifiedId?: string;
}

/** Turns userinfo claims into a `User`. Throws `profile_invalid` unless there is a usable uuid and level. */
export function parseUser(claims: Claims): User {
  const byName = new Map<string, unknown>();
  for (const [name, value] of Object.entries(claims)) {
    if (value !== null && value !== '') byName.set(name.toLowerCase(), value);
  }
  const read = (name: string): string | undefined => tidy(byName.get(name));
  const both = (name: string): Bilingual | undefined => {
    const [en, ar] = [read(`${name}en`), read(`${name}ar`)];
    return (en ?? ar) ? defined({ en, ar }) : undefined;
  };

  const uuid = uuidOf(claims.uuid ?? byName.get('uuid'));
  const userType = tidy(claims.userType ?? byName.get('usertype'))?.toUpperCase();
  const level = LEVELS.find((known) => known === userType);
  if (!level) throw new UaePassError('profile_invalid', 'The profile has no userType of SOP1, SOP2 or SOP3.');

  const emiratesId =
    level === 'SOP1' ? undefined : /^\d{15}$/.exec(read('idn')?.replace(/[ -]/g, '') ?? '')?.[0];
  const profileType = read('profiletype');
  const [fullName, firstName, lastName] = [both('fullname'), both('firstname'), both('lastname')];
  const nameIn = (script: keyof Bilingual): string | undefined =>
    tidy(fullName?.[script]?.replace(/[,،]/g, ' ')) ??
    tidy([firstName?.[script], lastName?.[script]].join(' '));

  return defined({
    uuid,
    level,
    // Without the profileType scope, a verified visitor shows only as SOP3 with no Emirates ID.
    isVisitor: profileType === '2' || (profileType !== '1' && level === 'SOP3' && !emiratesId),
    name: defined({ en: nameIn('en'), ar: nameIn('ar') }),
    firstName,
    lastName,
    title: both('title'),
    emiratesId,
    email: read('email'),
    mobile: toE164(read('mobile')),
    nationality: /^(?!XXX)[A-Z]{3}$/.exec(read('nationalityen')?.toUpperCase() ?? '')?.[0],
    nationalityInArabic: read('nationalityar'),
    gender: read('gender'),
    idType: read('idtype'),
    unifiedId: read('unifiedid'),
  });
}

/** UAE PASS says outright that the person is a citizen or resident. */
export function isSaidToBeResident(claims: Claims): boolean {
  const types = Object.entries(claims).filter(([name]) => name.toLowerCase() === 'profiletype');
  return types.some(([, value]) => tidy(value) === '1');
}

/** Refused rather than tidied: tidying could give two people the same key. */
function uuidOf(value: unknown): string {
  const uuid = typeof value === 'string' ? value.trim() : '';
  if (/^[\x21-\x7e]{1,256}$/.test(uuid) && !/^(null|undefined)$/i.test(uuid)) return uuid;
  throw new UaePassError('profile_invalid', 'The profile has no usable uuid.');
}

/** One line of text, free of control characters and of the marks that reorder the text around it. */
function tidy(value: unknown): string | undefined {
  if (typeof value !== 'string' && !Number.isSafeInteger(value)) return undefined;
  const line = String(value)
    .slice(0, 512)
    .replace(/[\p{Bidi_Control}\p{Surrogate}]/gu, '')
    .replace(/[\p{Control}\s]+/gu, ' ')
    .trim();
  return line || undefined;
}

function toE164(mobile: string | undefined): string | undefined {
  const digits = mobile?.replace(/[ ()-]/g, '').replace(/^(\+|00)/, '') ?? '';
  return /^[1-9]\d{6,14}$/.test(digits) ? `+${digits}` : undefined;
}

function defined<T extends object>(object: T): T {
  const kept: Partial<T> = {};
  for (const name in object) if (object[name] !== undefined) kept[name] = object[name];
  return kept as T;
}
