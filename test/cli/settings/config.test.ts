import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readConfig } from '../../../src/cli/settings/config.js';
import { readEnvFile } from '../../../src/cli/settings/env-file.js';
import { readSecretFiles } from '../../../src/cli/settings/secret-files.js';
import { VARIABLES } from '../../../src/cli/settings/variables.js';
import { SECRET } from '../../support/apps.js';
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

describe('the stores', () => {
  const REDIS = { REDIS_URL: 'redis://127.0.0.1:1', SESSION_SECRET: SECRET };
  const POSTGRES = { SESSION_POSTGRES_URL: 'postgres://127.0.0.1:1/app' };

  it('leave Redis to the services when sessions are in PostgreSQL', () => {
    const { auth } = readConfig({ ...REDIS, ...POSTGRES });
    expect(auth).toMatchObject({ postgres: POSTGRES.SESSION_POSTGRES_URL });
    expect(auth).not.toHaveProperty('redisUrl');
  });

  it.each([[{}], [POSTGRES]])('report a wrong Redis setting once, beside %j', (more) => {
    expect(problemsIn({ ...REDIS, ...more, REDIS_URL: 'redis' })).toEqual(['REDIS_URL']);
    expect(problemsIn({ ...REDIS, ...more, REDIS_SENTINEL_PASSWORD: 'a' })).toEqual([
      'REDIS_SENTINEL_PASSWORD',
    ]);
  });

  it("take PEM text for Redis from a file's lines, or from one line with \\n", () => {
    const pem = '-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----';
    const { values } = readSecretFiles({ REDIS_TLS_CA_FILE: join(folderWith({ ca: `${pem}\r\n` }), 'ca') });
    for (const given of [values, { REDIS_TLS_CA: pem.replaceAll('\n', '\\n') }]) {
      const { auth } = readConfig({ ...REDIS, REDIS_URL: 'rediss://127.0.0.1:1', ...given });
      expect(auth.redisOptions).toEqual({ tls: { ca: pem } });
    }
  });
});

it('signs with no settings outside production, and there only with a signing client', () => {
  const production = {
    ...{ UAEPASS_ENV: 'production', BASE_URL: 'https://portal.example', SESSION_SECRET: SECRET },
    ...{ UAEPASS_CLIENT_ID: 'portal', UAEPASS_CLIENT_SECRET: 'hunter2' },
  };
  const signer = { UAEPASS_SIGNING_CLIENT_ID: 'signer', UAEPASS_SIGNING_CLIENT_SECRET: 'hunter3' };
  expect(readConfig({}).signing).toMatchObject({ clientId: readConfig({}).auth.clientId });
  expect(readConfig({ ...production, UAEPASS_ENV: 'staging' }).signing).toEqual({ environment: 'staging' });
  expect(readConfig(production).signing).toBeUndefined();
  expect(readConfig({ ...production, ...signer }).signing).toEqual({
    environment: 'production',
    clientId: 'signer',
    clientSecret: 'hunter3',
  });
  expect(problemsIn({ ...production, UAEPASS_SIGNING_CLIENT_ID: 'signer' })).toEqual([
    'UAEPASS_SIGNING_CLIENT_SECRET',
  ]);
});

it('has every variable in .env.example, which changes nothing when copied', () => {
  const listed = readFileSync('.env.example', 'utf8').match(/(?<=^# )[A-Z_]+(?==)/gm);
  expect(new Set(listed)).toEqual(new Set([...VARIABLES, 'HTTPS_PROXY', 'NO_PROXY']));
  expect(readEnvFile('.env.example')).toEqual({});
});
