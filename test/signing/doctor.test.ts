import { expect, it } from 'vitest';
import { runCli } from '../support/cli.js';
import { json, testSimulator } from '../support/simulator.js';

const clients = [
  { id: 'web', secret: 'hunter2' },
  { id: 'signer', secret: 'hunter3' },
];

it.each([
  ['right', 'hunter3', undefined, /^ok +signer was given a token for signing/m],
  ['wrong', 'hunter4', undefined, /^FAIL .* UAEPASS_SIGNING_CLIENT_SECRET/m],
  [
    'not approved',
    'hunter3',
    json(400, { error: 'invalid_scope' }),
    /^FAIL .* approve this client for signing/m,
  ],
])('doctor says when the signing credentials are %s', async (_title, secret, answer, line) => {
  const simulator = await testSimulator({ clients });
  simulator.answer('/main-as/token', answer);
  const env = {
    UAEPASS_URL: simulator.url,
    UAEPASS_CLIENT_ID: 'web',
    UAEPASS_CLIENT_SECRET: 'hunter2',
    UAEPASS_SIGNING_CLIENT_ID: 'signer',
    UAEPASS_SIGNING_CLIENT_SECRET: secret,
  };
  const { code, stdout, stderr } = await runCli(['doctor'], { env });
  expect(stdout).toMatch(line);
  expect(code === 0).toBe(line.source.startsWith('^ok'));
  expect(stdout + stderr).not.toContain('hunter');
  expect(simulator.sent('/signer_processes')).toEqual([]);
});
