import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { cautionsFor } from '../../../src/cli/settings/cautions.js';
import { readConfig } from '../../../src/cli/settings/config.js';
import { readEnvFile } from '../../../src/cli/settings/env-file.js';
import { withoutServerProblems } from '../../../src/cli/settings/for-doctor.js';
import { readSecretFiles } from '../../../src/cli/settings/secret-files.js';
import { SECRET } from '../../support/apps.js';
import { folderWith } from '../../support/cli.js';

const PRODUCTION = {
  UAEPASS_ENV: 'production',
  BASE_URL: 'https://portal.example',
  UAEPASS_CLIENT_ID: 'portal',
  UAEPASS_CLIENT_SECRET: 'hunter2',
};
const COMMAND = '$(head -c 32 /dev/urandom | base64)';
const cautions = (env) => cautionsFor(readConfig(env), env);
const fileWith = (content) => join(folderWith({ file: content }), 'file');

describe('a substitution that nothing expanded', () => {
  it.each([
    ['SESSION_SECRET', COMMAND],
    ['UAEPASS_CLIENT_SECRET', '${CLIENT_SECRET}'],
    ['REDIS_URL', 'redis://:${REDIS_PASSWORD}@127.0.0.1:1'],
    ['HOST', '%COMPUTERNAME%'],
    ['PORT', '$PORT'],
  ])('is refused once, by name, in %s', (name, value) => {
    expect(() => readConfig({ ...PRODUCTION, SESSION_SECRET: SECRET, [name]: value })).toThrow(
      new RegExp(`^Wrong settings:\n  - ${name} holds a substitution.*$`),
    );
  });

  it('is kept as the session secret outside production, with a warning', () => {
    expect(readConfig({ SESSION_SECRET: COMMAND }).auth.secret).toEqual([COMMAND]);
    expect(cautions({ SESSION_SECRET: COMMAND })).toEqual([expect.stringContaining('substitution')]);
  });
});

describe('a repeated variable', () => {
  it.each([
    ['UAEPASS_MIN_LEVEL=SOP2\n\nUAEPASS_MIN_LEVEL=', /lines 1 and 3, set UAEPASS_MIN_LEVEL and then empty/],
    ['REDIS_URL=redis://a\nREDIS_URL=""', /lines 1 and 2, set REDIS_URL and then empty/],
    ['UAEPASS_VISITORS=false\nUAEPASS_VISITORS=true', /lines 1 and 2, disagree on UAEPASS_VISITORS/],
    ['GATEWAY_PATHS=/a=sop3\nGATEWAY_PATHS=/b=sop2', /lines 1 and 2, disagree on GATEWAY_PATHS/],
  ])('is refused in %j', (content, message) => {
    expect(() => readEnvFile(fileWith(content))).toThrow(message);
  });

  it('is otherwise the later one, with a warning if they differ and it is ours', () => {
    const warnings = [];
    const file = fileWith('PORT=1\nPORT=2\nHOST=\nHOST=a\nHOST=a\nTHEIRS=1\nTHEIRS=');
    const variables = readEnvFile(file, { warn: ({ setting }) => warnings.push(setting) });
    expect([variables, warnings]).toEqual([
      { PORT: '2', HOST: 'a', THEIRS: '' },
      [`${file}, lines 1 and 2,`],
    ]);
  });
});

describe('a near miss', () => {
  it.each([
    ['SESSION_IDLE_MINUTE', 'SESSION_IDLE_MINUTES'],
    ['SESSION_MAX_HOURS', 'SESSION_MAX_MINUTES'],
    ['SESSION_SECERT', 'SESSION_SECRET'],
    ['REDIS_URI', 'REDIS_URL'],
    ['BASEURL', 'BASE_URL'],
    ['trust_proxy', 'TRUST_PROXY'],
    ['MIN_LEVEL', 'UAEPASS_MIN_LEVEL'],
    ['UEAPASS_VISITORS', 'UAEPASS_VISITORS'],
    ['UAEPASS_BASE_URL', 'BASE_URL'],
    ['OPENSPP_BASE_URL', 'OPENSPP_URL'],
    ['HORUS_SECRET', 'HORUS_CLIENT_SECRET'],
  ])('%s is taken for %s', (name, meant) => {
    expect(cautions({ [name]: '5' })).toEqual([expect.stringMatching(`^${name} .*mean ${meant}\\?`)]);
  });

  it("is not seen in the usual names of a machine or of someone else's app", () => {
    const names = `PATH HOME HOSTNAME HOSTTYPE POST PWD SESSION_MANAGER HTTP_PROXY HTTPS_PROXY DATABASE_URL CLIENT_ID
      REDIS_PASSWORD REDIS_TLS POSTGRES_URL GATEWAY_INTERFACE
      REDIS_PORT REDIS_SERVICE_HOST OPENSPP_SERVICE_PORT LOG_FORMAT LOGNAME npm_config_loglevel NODE_ENV`;
    expect(cautions(Object.fromEntries(names.split(/\s+/).map((name) => [name, '1'])))).toEqual([]);
  });

  it.each(['/auth/callback', '/auth/callback/', '/callback', '/auth'])(
    'is seen in a BASE_URL that ends in %s',
    (end) => {
      expect(cautions({ BASE_URL: `http://localhost:1/app${end}` })).toEqual([
        expect.stringContaining('mean BASE_URL=http://localhost:1/app?'),
      ]);
    },
  );

  it('is seen in a callback path that repeats the base path, and in a client with no environment', () => {
    const env = { BASE_URL: 'http://localhost:1/app', UAEPASS_CALLBACK_PATH: '/app/back' };
    expect(cautions({ ...env, UAEPASS_CLIENT_ID: 'a', UAEPASS_CLIENT_SECRET: 'b' })).toEqual([
      expect.stringContaining('has /app twice'),
      expect.stringContaining('UAEPASS_ENV is not set'),
    ]);
  });

  it('is seen in a secret that kept its quotes', () => {
    expect(cautions({ UAEPASS_CLIENT_SECRET: '"hunter2"' })).toEqual([
      expect.stringMatching(/^UAEPASS_CLIENT_SECRET is in quotes(?!.*hunter2)/),
    ]);
  });
});

describe("doctor, in another app's folder", () => {
  it.each([
    [{}, 'SESSION_SECRET'],
    [{ SESSION_SECRET: 'keyboard cat' }, 'SESSION_SECRET'],
    [{ LOG_LEVEL: 'verbose' }, 'LOG_LEVEL'],
    [{ RATE_LIMIT: '100/min' }, 'RATE_LIMIT'],
    [{ PORT: '${APP_PORT}' }, 'PORT'],
    [{ UAEPASS_LOGO_ON_BLACK_FILE: 'docs/pages.png' }, 'UAEPASS_LOGO_ON_WHITE_FILE'],
  ])('only warns of %j', (theirs, name) => {
    expect(cautions(withoutServerProblems({ ...PRODUCTION, ...theirs }))).toContainEqual(
      expect.stringMatching(`^${name} .*Only "serve"`),
    );
  });

  it.each([{ BASE_URL: 'http://portal.example' }, { REDIS_URL: 'redis' }, { SESSION_SECRET: COMMAND }])(
    'still refuses %j',
    (wrong) => {
      expect(() => readConfig(withoutServerProblems({ ...PRODUCTION, ...wrong }))).toThrow(
        Object.keys(wrong)[0],
      );
    },
  );

  it('passes over the lines that are not for it, and no others', () => {
    const needs = (name) => name === 'BASE_URL';
    const theirs = 'KEY="-----BEGIN\nAAAA\n-----END"\nport=1\nUAEPASS_REDIRECT=/\n';
    expect(readEnvFile(fileWith(`${theirs}BASE_URL=a`), { needs }).BASE_URL).toBe('a');
    expect(() => readEnvFile(fileWith(`${theirs}BASE_URL: a`), { needs })).toThrow(/line 6, must be/);
  });
});

describe('a secret in a file', () => {
  it('is read without its line end, and session secrets a line each', () => {
    const env = {
      HORUS_CLIENT_SECRET: '',
      HORUS_CLIENT_SECRET_FILE: fileWith('\uFEFFa,b\r\n'),
      SESSION_SECRET_FILE: fileWith('new\nold\n'),
    };
    expect(readSecretFiles(env)).toEqual({
      values: { HORUS_CLIENT_SECRET: 'a,b', SESSION_SECRET: 'new,old' },
      problems: [],
    });
  });

  it('is refused by name if it is missing, empty, several lines or also set directly', () => {
    const { values, problems } = readSecretFiles({
      SESSION_SECRET_FILE: 'hunter2',
      UAEPASS_CLIENT_SECRET_FILE: fileWith(' \n'),
      HORUS_CLIENT_SECRET_FILE: fileWith('hunter2\nhunter3'),
      REDIS_URL: 'redis://a',
      REDIS_URL_FILE: fileWith('redis://b'),
    });
    expect([values, ...problems.map(({ setting, message }) => `${setting} ${message}`)]).toEqual([
      {},
      'SESSION_SECRET_FILE names a file that cannot be read (ENOENT).',
      'UAEPASS_CLIENT_SECRET_FILE names a file that is empty',
      'HORUS_CLIENT_SECRET_FILE names a file of more than one line',
      'REDIS_URL_FILE and REDIS_URL are both set; keep one of them',
    ]);
  });
});
