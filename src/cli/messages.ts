import { APP_STRINGS } from '../server/messages/index.js';
import { ar } from '../middleware/messages/ar.js';
import { en } from '../middleware/messages/en.js';
import { EXIT, Failure } from './failure.js';

/** Prints the strings in the form that the `messages` option takes; with `app`, in that of MESSAGES_FILE. */
export function printMessages(whose: string | undefined): number {
  if (whose !== undefined && whose !== 'app') throw new Failure('Type "messages" or "messages app".');
  const app = whose && APP_STRINGS;
  const strings = app ? { en: { ...en, ...app.en }, ar: { ...ar, ...app.ar } } : { en, ar };
  console.log(JSON.stringify(strings, null, 2));
  return EXIT.ok;
}
