import type { Language } from '../../index.js';
import type { ServerConfig } from '../config.js';
import { ar } from './ar.js';
import { en } from './en.js';

export type AppMessages = typeof en;

/** The middleware has these too, and one replacement serves both. */
const SHARED = ['goHome', 'tryAgain', 'reference'];

export function appMessages(overrides: ServerConfig['messages']): Record<Language, AppMessages> {
  return { en: { ...en, ...overrides?.en }, ar: { ...ar, ...overrides?.ar } };
}

/** Whatever is not the app's own goes to the middleware, which refuses a key that it does not know. */
export function middlewareMessages(
  overrides: ServerConfig['messages'],
): Record<Language, Record<string, string>> {
  const theirs = (strings: Record<string, string> = {}): Record<string, string> =>
    Object.fromEntries(
      Object.entries(strings).filter(([key]) => !Object.hasOwn(en, key) || SHARED.includes(key)),
    );
  return { en: theirs(overrides?.en), ar: theirs(overrides?.ar) };
}
