import type { Language, User } from '../index.js';
import { countryName } from './countries.js';

const LOCALES = { en: 'en-GB', ar: 'ar-AE-u-nu-latn' };

export function nameOf({ name }: User, language: Language): string | undefined {
  return name[language] ?? name.en ?? name.ar;
}

/** In Arabic, UAE PASS's own words come first. A code that names no country is shown as it is. */
export function nationalityOf(
  { nationality, nationalityInArabic }: User,
  language: Language,
): string | undefined {
  if (language === 'ar' && /\p{Script=Arabic}/u.test(nationalityInArabic ?? '')) return nationalityInArabic;
  return nationality && (countryName(nationality, language) ?? nationality);
}

/** Enough for a person to know it as theirs: the year of birth and most of the number are hidden. */
export function maskEmiratesId(id: string): string {
  return `${id.slice(0, 3)}-****-****${id.slice(11, 14)}-${id.slice(14)}`;
}

const timeFormats: Partial<Record<Language, Intl.DateTimeFormat>> = {};

/** UAE time, because the pages have no script to learn the person's own zone. */
export function formatTime(date: Date, language: Language): string {
  timeFormats[language] ??= new Intl.DateTimeFormat(LOCALES[language], {
    day: 'numeric',
    month: 'long',
    hour: 'numeric',
    minute: '2-digit',
    hourCycle: 'h12',
    timeZone: 'Asia/Dubai',
  });
  return timeFormats[language].format(date);
}

/** A day such as `1990-03-21`, in words. Anything else, such as a year alone, is shown as it came. */
export function formatDay(day: string, language: Language): string {
  const date = new Date(`${day}T00:00:00Z`);
  // Date would take 30 February for a day in March.
  if (Number.isNaN(date.getTime()) || date.toISOString().slice(0, 10) !== day) return day;
  return date.toLocaleDateString(LOCALES[language], { dateStyle: 'long', timeZone: 'UTC' });
}
