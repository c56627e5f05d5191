import { otherLanguage } from '../../html/page.js';
import type { Language, Messages } from '../../index.js';
import { buildMessages } from '../../middleware/messages/index.js';
import type { ServerConfig } from '../config.js';
import { ar } from './ar.js';
import { en } from './en.js';

export { bannerFor } from '../../middleware/messages/index.js';

/** The web app's own strings. It takes every other string from the middleware. */
export const APP_STRINGS = { en, ar };

export type AppMessages = Messages & typeof en & { otherLanguage: string };

/** Every string that the web app shows, with the operator's replacements and the service's name filled in. */
export function appMessages(overrides: ServerConfig['messages']): Record<Language, AppMessages> {
  const serviceName = {
    en: overrides?.en?.serviceName ?? en.serviceName,
    ar: overrides?.ar?.serviceName ?? ar.serviceName,
  };
  const shared = buildMessages(middlewareMessages(overrides), serviceName);
  const build = (language: Language): AppMessages => {
    const own = Object.entries({ ...APP_STRINGS[language], ...overrides?.[language] }).map(([key, text]) => [
      key,
      text.replaceAll('{service}', () => serviceName[language]),
    ]);
    return {
      otherLanguage: shared[otherLanguage(language)].languageName,
      ...shared[language],
      ...(Object.fromEntries(own) as typeof en),
    };
  };
  return { en: build('en'), ar: build('ar') };
}

/**
 * Whatever is not the web app's own goes to the middleware, which refuses a key that it does not know.
 * `otherLanguage` is the web app's older name for the other language's `languageName`, and files may still have it.
 */
export function middlewareMessages(
  overrides: ServerConfig['messages'],
): Record<Language, Record<string, string>> {
  const notTheApps = (strings: Record<string, string> = {}): Record<string, string> =>
    Object.fromEntries(
      Object.entries(strings).filter(([key]) => !Object.hasOwn(en, key) && key !== 'otherLanguage'),
    );
  return { en: notTheApps(overrides?.en), ar: notTheApps(overrides?.ar) };
}
