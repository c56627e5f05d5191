import { expect, it } from 'vitest';
import { headingOf, startSite } from '../support/apps.js';
import { runCli } from '../support/cli.js';

it('prints the keys that the messages option takes', async () => {
  const messages = JSON.parse((await runCli(['messages'])).stdout);
  messages.en.expiredTitle = 'Ours';
  expect(Object.keys(messages.ar)).toEqual(Object.keys(messages.en));
  expect(headingOf(await (await startSite({ messages })).visitor().get('/auth/callback'))).toBe('Ours');
});

it("adds the web app's keys, in a form that MESSAGES_FILE takes", async () => {
  const { stdout } = await runCli(['messages', 'app']);
  expect(JSON.parse(stdout).en).toHaveProperty('homeTitle');
  const options = { env: { MESSAGES_FILE: 'all.json' }, files: { 'all.json': stdout } };
  expect((await runCli(['doctor'], options)).code).toBe(0);
});
