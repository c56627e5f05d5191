import fc from 'fast-check';
import { expect, it } from 'vitest';
import { credential, isWeakSecret, secrets, webUrl } from '../../src/base/setting-checks.js';
import { createSealer } from '../../src/base/seal.js';
import { isUnexpanded } from '../../src/base/unexpanded.js';
import { uaePass } from '../../src/index.js';
import { SECRET, startSite } from '../support/apps.js';
import { forAll } from '../support/property.js';
import { testSimulator } from '../support/simulator.js';

it.each([
  '$(head -c 32 /dev/urandom | base64)',
  '"$(cat /run/keys/portal-session-key-2026)"',
  'portal-$(pwgen --symbols --capitalize 48 1)',
  '`dd if=/dev/hwrng bs=32 count=1 | base64`',
  '${PORTAL_SESSION_KEY_FOR_PRODUCTION}',
  '${{ vars.PORTAL_SESSION_KEY_PRODUCTION }}',
  '$PORTAL_SESSION_KEY_FOR_PRODUCTION_USE',
  '$env:PORTAL_SESSION_KEY_FOR_PRODUCTION',
  '%PORTAL_SESSION_KEY_FOR_PRODUCTION%',
  '{{ .Values.portal.sessionKey | quote }}',
  '#{Portal.Production.Session.SealingKey}#',
  '<thirty-two random characters go here>',
  'op://production/portal/session-sealing-key',
])('takes %s for neither a credential nor a strong secret', (value) => {
  expect(credential.safeParse(value).error.issues).toMatchObject([
    { message: expect.stringContaining('nothing expanded') },
  ]);
  expect(isWeakSecret(value)).toBe(true);
});

it('counts no padding towards the length of a secret, and knows the command for the result', () => {
  const weak = ['kP3v9Qx7Lm2Z'.padEnd(40), 'head -c 32 /dev/urandom | base64 -w0'];
  expect([...weak, `${SECRET}\n`, undefined].map(isWeakSecret)).toEqual([true, true, false, false]);
});

it('mistakes no random secret for a substitution', () => {
  forAll(fc.uint8Array({ minLength: 32, maxLength: 48 }), (bytes) => {
    const printable = String.fromCharCode(...bytes.map((byte, at) => 33 + ((byte + at * 37) % 94)));
    expect([printable, Buffer.from(bytes).toString('base64')].filter(isUnexpanded)).toEqual([]);
  });
  expect(['$2b$10$N9qo8uLOickgx2ZM', 'a$(b)c${d}%e%`f`'].filter(isUnexpanded)).toEqual([]);
});

it('trims a URL, and refuses one whose host was not expanded', () => {
  expect(webUrl.parse(' https://portal.example/permits\r\n')).toBe('https://portal.example/permits');
  expect(webUrl.safeParse('https://${PORTAL_HOST}/').success).toBe(false);
});

it('signs in with a client id and secret that were read from files', async () => {
  const simulator = await testSimulator();
  const { clientId, clientSecret } = simulator.options;
  const site = await startSite({
    simulator,
    clientId: `\uFEFF${clientId}\r\n`,
    clientSecret: `\u200F${clientSecret}\n`,
  });
  expect(await (await site.signedIn()).who()).toMatch(/\w{8}/);
});

it('refuses a blank client secret, and the trial client in production however it is padded', () => {
  const options = { environment: 'production', baseUrl: 'https://portal.example', secret: SECRET };
  expect(() => uaePass({ ...options, clientId: 'id', clientSecret: '\n' })).toThrow(
    /clientSecret must not be/,
  );
  expect(() => uaePass({ ...options, clientId: 'sandbox_stage\n', clientSecret: 'x' })).toThrow(
    /trial client/,
  );
});

it('opens what a secret sealed with its line end, and seals what opens without it', () => {
  const [withEnd, without] = [[`${SECRET}\n`], [SECRET]].map((list) => createSealer(list, []));
  const sealer = createSealer(secrets.parse(`${SECRET}\n`), []);
  expect(sealer.open(withEnd.seal('old', ''), '')).toBe('old');
  expect(without.open(sealer.seal('new', ''), '')).toBe('new');
});
