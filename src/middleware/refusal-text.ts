import { z } from 'zod';
import type { Language } from '../protocol/client.js';
import { isErrorCode } from '../protocol/error.js';
import { checked } from '../protocol/options.js';
import { buildMessages } from './messages/index.js';
import { problemText } from './pages/problem-page.js';
import { type PageOptions, pageShape } from './setup/page-options.js';

type Options = Required<Pick<PageOptions, 'serviceName'>> & Pick<PageOptions, 'messages'>;

const schema = z.strictObject(
  { serviceName: pageShape.serviceName.unwrap(), messages: pageShape.messages },
  'must be an object with serviceName',
);

/**
 * What to tell a person about an error, in English and Arabic: the words of our own pages, as plain text.
 * An error that is not one of ours gets the words for a general failure.
 *
 * @example
 * const { title, message } = refusalText(error, { serviceName: 'Permits' }).ar;
 */
export function refusalText(
  error: unknown,
  options: Options,
): Record<Language, { title: string; message: string }> {
  const { serviceName: name, messages } = checked(schema, options);
  const { en, ar } = buildMessages(messages, typeof name === 'string' ? { en: name, ar: name } : name);
  const { code } = Object(error) as { code?: unknown };
  const known = isErrorCode(code) ? code : 'internal_error';
  return { en: problemText(known, en), ar: problemText(known, ar) };
}
