import { join } from 'node:path';
import { expect, it } from 'vitest';
import { readEnvFile } from '../../../src/cli/settings/env-file.js';
import { folderWith } from '../../support/cli.js';

const read = (content) => readEnvFile(join(folderWith({ '.env': content }), '.env'));
const CLEAN = 'UAEPASS_ENV=staging\n# تعليق\nUAEPASS_CLIENT_SECRET=a#b=c$d\\n\n';
const utf16 = (text) => Buffer.from(text, 'utf16le');

it.each([
  ['clean', CLEAN],
  ['with a byte-order mark', `\uFEFF${CLEAN}`],
  ['as UTF-16', utf16(`\uFEFF${CLEAN}`)],
  ['as big-endian UTF-16', utf16(`\uFEFF${CLEAN}`).swap16()],
  ['as UTF-16 with no mark', utf16(CLEAN)],
  ['with CRLF', CLEAN.replaceAll('\n', '\r\n')],
  ['with CR', CLEAN.replaceAll('\n', '\r')],
  ['with stray spaces', ' UAEPASS_ENV = staging \t\n\n  UAEPASS_CLIENT_SECRET=a#b=c$d\\n\u00A0'],
  [
    'with quotes, export and comments',
    `export UAEPASS_ENV="staging" # why\nUAEPASS_CLIENT_SECRET='a#b=c$d\\n' `,
  ],
  ['with marks pasted from Arabic mail', CLEAN.replace('=a', '=\u200Fa')],
  ['with a later line that overrides', `UAEPASS_ENV=production # old\n${CLEAN}`],
])('reads a file saved %s', (_title, content) => {
  expect(read(content)).toEqual({ UAEPASS_ENV: 'staging', UAEPASS_CLIENT_SECRET: 'a#b=c$d\\n' });
});

it.each([
  ['a colon for =', 'A=1\nSECRET: hunter2', /line 2, must be NAME=value/],
  ['an open quote', 'SECRET="hunter2', /line 1, must have a pair of straight quotes/],
  ['curly quotes', 'SECRET=“hunter2”', /line 1, must have a pair of straight quotes/],
  ['a Markdown fence', '```sh\nSECRET=hunter2\n```', /^\S+ has a Markdown code fence[^\n]*$/],
  [
    'a key on several lines',
    'REDIS_TLS_KEY="-----BEGIN PRIVATE KEY-----\r\nhunter2/+\r\nAA==\r\n-----END PRIVATE KEY-----"\r\nwrong',
    /:\n.*line 1, starts a value of several lines.*REDIS_TLS_KEY_FILE\n.*line 5, must be[^\n]*$/,
  ],
  ['a legacy code page', Buffer.from('SECRET=hunter2é', 'latin1'), /Save it again as UTF-8/],
  [
    'UTF-16 appended to UTF-8',
    Buffer.concat([Buffer.from('A=1\n'), utf16('SECRET=hunter2')]),
    /Save it again as UTF-8/,
  ],
])('names the cause for %s, and not the value', (_title, content, message) => {
  expect(() => read(content)).toThrow(message);
  expect(() => read(content)).not.toThrow('hunter2');
});
