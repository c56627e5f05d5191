import type { Language, User } from '../index.js';

export interface Row {
  label: string;
  value: string | undefined;
  /** The script that the value is in, where that is not the page's. */
  language?: Language;
}

export function present(rows: Row[]): Row[] {
  return rows.filter((row) => row.value);
}

export function nameOf({ name }: User, language: Language): string | undefined {
  return name[language] ?? name.en ?? name.ar;
}

/** Enough for a person to know it as theirs: the year of birth and most of the number are hidden. */
export function maskEmiratesId(id: string): string {
  return `${id.slice(0, 3)}-****-****${id.slice(11, 14)}-${id.slice(14)}`;
}

/** UAE time, because the pages have no script to learn the person's own zone. */
export function timeFormat(): (date: Date, language: Language) => string {
  const formats: Partial<Record<Language, Intl.DateTimeFormat>> = {};
  return (date, language) =>
    (formats[language] ??= new Intl.DateTimeFormat(language === 'ar' ? 'ar-AE' : 'en-GB', {
      day: 'numeric',
      month: 'long',
      hour: 'numeric',
      minute: '2-digit',
      hourCycle: 'h12',
      timeZone: 'Asia/Dubai',
      numberingSystem: 'latn',
    })).format(date);
}
