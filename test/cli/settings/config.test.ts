import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { readConfig } from '../../../src/cli/settings/config.js';
import { readEnvFile } from '../../../src/cli/settings/env-file.js';
import { VARIABLES } from '../../../src/cli/settings/variables.js';
import { folderWith } from '../../support/cli.js';

function problemsIn(env) {
  try {
    readConfig(env);
    return [];
  } catch (error) {
    return error.message.match(/(?<=^ {2}- )\w+/gm).sort();
  }
}

it('needs no settings', () => {
  expect(readConfig({})).toMatchObject({
    port: 3000,
    host: '127.0.0.1',
    trustProxy: false,
    needsSimulator: true,
    auth: { environment: 'simulator', baseUrl: 'http://localhost:3000', faceClientId: 'simulator_face' },
  });
});

it('reads values in any case, with spaces round them, and empty ones as unset', () => {
  const env = {
    UAEPASS_ENV: ' Staging ',
    UAEPASS_MIN_LEVEL: 'sop2',
    UAEPASS_VISITORS: 'False',
    SESSION_SECRET: 'new, old',
    REDIS_URL: '',
  };
  const { auth, services } = readConfig(env);
  expect(auth).toEqual({
    environment: 'staging',
    baseUrl: 'http://localhost:3000',
    minLevel: 'SOP2',
    visitors: false,
    secret: ['new', 'old'],
  });
  expect(services.openspp.create).toBeUndefined();
});

it.each([
  ['1', 1],
  ['true', true],
  ['off', false],
  ['loopback, 10.0.0.0/8', 'loopback, 10.0.0.0/8'],
])('reads TRUST_PROXY=%s as Express does', (text, value) => {
  expect(readConfig({ TRUST_PROXY: text }).trustProxy).toBe(value);
});

it("lists every problem at once, under the variables' names", () => {
  const env = {
    PORT: 'eighty',
    TRUST_PROXY: 'nginx',
    UAEPASS_VISITORS: 'maybe',
    REDIS_URL: 'redis://127.0.0.1:1',
    HORUS_URL: 'http://horus.invalid',
    MESSAGES_FILE: 'absent.json',
  };
  expect(problemsIn(env)).toEqual([
    ...[
      'HORUS_CLIENT_ID',
      'HORUS_CLIENT_SECRET',
      'HORUS_URL',
      'MESSAGES_FILE',
      'PORT',
      'SESSION_SECRET',
      'TRUST_PROXY',
      'UAEPASS_VISITORS',
    ],
  ]);
});

it('never falls back to the simulator under NODE_ENV=production', () => {
  expect(problemsIn({ NODE_ENV: 'production' })).toEqual(['UAEPASS_ENV']);
  expect(problemsIn({ UAEPASS_ENV: 'production' })).toEqual([
    'BASE_URL',
    'SESSION_SECRET',
    'UAEPASS_CLIENT_ID',
    'UAEPASS_CLIENT_SECRET',
  ]);
});

it('names a misspelt key in the messages file', () => {
  const folder = folderWith({ 'text.json': '\uFEFF{"ar":{"homeTitle":"أهلاً","homeTitel":"أهلاً"}}' });
  expect(() => readConfig({ MESSAGES_FILE: join(folder, 'text.json') })).toThrow(
    /MESSAGES_FILE: ar.homeTitel is not a known/,
  );
});

it('has every variable in .env.example, which changes nothing when copied', () => {
  const listed = readFileSync('.env.example', 'utf8').match(/(?<=^# )[A-Z_]+(?==)/gm);
  expect(new Set(listed)).toEqual(new Set([...VARIABLES, 'HTTPS_PROXY', 'NO_PROXY']));
  expect(readEnvFile('.env.example')).toEqual({});
});
