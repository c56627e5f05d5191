import { inspect } from 'node:util';
import { expect, it } from 'vitest';
import { uaePass } from '../../../src/index.js';
import { horus } from '../../../src/services/index.js';
import { SECRET } from '../../support/apps.js';
import { describeWith } from '../../support/programs.js';
import { CLIENT } from '../../support/services.js';
import { certificate } from '../../support/tls.js';

const TLS_URL = 'rediss://127.0.0.1:1';

function errorOf(make) {
  try {
    make();
  } catch (error) {
    return error;
  }
  return expect.unreachable();
}

describeWith('openssl', 'redisOptions', () => {
  it('is refused by the middleware and the services alike, by name, when it cannot work', () => {
    const [{ cert, key, certFile }, other] = [certificate(), certificate()];
    const cases = [
      [undefined, { sentinelPassword: 'hush' }, 'redisUrl'],
      ['redis://127.0.0.1:1', { tls: { ca: cert } }, 'redisUrl'],
      [TLS_URL, { sentinelPassword: 'hush' }, 'redisOptions.sentinelPassword'],
      [TLS_URL, { credentials: { password: 'hush' } }, 'redisOptions.credentials'],
      [TLS_URL, { tls: { ca: certFile } }, 'redisOptions.tls.ca'],
      [TLS_URL, { tls: { cert } }, 'redisOptions.tls.key'],
      [TLS_URL, { tls: { key } }, 'redisOptions.tls.cert'],
      [TLS_URL, { tls: { cert, key: other.key } }, 'redisOptions.tls.key'],
      [TLS_URL, { tls: { rejectUnauthorized: false } }, 'redisOptions.tls.rejectUnauthorized'],
    ];
    for (const [redisUrl, redisOptions, setting] of cases) {
      const shared = { redisUrl, redisOptions, secret: SECRET };
      for (const error of [
        errorOf(() => horus({ baseUrl: 'https://api.example', ...CLIENT, ...shared })),
        errorOf(() => uaePass({ environment: 'staging', baseUrl: 'http://localhost:3000', ...shared })),
      ]) {
        expect(error.problems.map((problem) => problem.setting)).toEqual([setting]);
        expect(inspect(error, { depth: 9 })).not.toMatch(/hush|BEGIN/);
      }
    }
  });
});
