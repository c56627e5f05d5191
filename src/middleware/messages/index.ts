import type { Language } from '../../protocol/client.js';
import { ar } from './ar.js';
import { en } from './en.js';

export type Messages = typeof en;
export type MessageOverrides = Partial<Record<Language, Partial<Messages>>>;

export const MESSAGE_KEYS = Object.keys(en) as (keyof Messages)[];

/** What every page says outside production, so that nobody takes it for the real service. */
export function bannerFor(environment: string | undefined, text: Messages): string | undefined {
  if (environment === 'production') return undefined;
  return environment === 'simulator' ? text.simulatorBanner : text.stagingBanner;
}

/** Our strings, with the application's in their place and the service's name filled in. */
export function buildMessages(
  overrides: MessageOverrides,
  serviceName: Record<Language, string>,
): Record<Language, Messages> {
  const build = (language: Language, ours: Messages): Messages => {
    const name = serviceName[language];
    const messages = { ...ours };
    for (const key of MESSAGE_KEYS) {
      messages[key] = (overrides[language]?.[key] ?? ours[key]).replaceAll('{service}', () => name);
    }
    return messages;
  };
  return { en: build('en', en), ar: build('ar', ar) };
}
