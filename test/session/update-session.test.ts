import { expect, it, onTestFinished } from 'vitest';
import { updateSession } from '../../src/session/built-in/update-session.js';
import { memoryStore } from '../../src/session/memory/memory-store.js';
import { MINUTE } from '../support/clock.js';

/** Appends to a session that a rival changes between each of the first `losses` reads and writes. */
async function appendAgainstRival(losses) {
  const real = memoryStore(10);
  onTestFinished(() => real.close());
  await real.create('id', { hostData: '' }, MINUTE);
  async function update(...write) {
    if (losses-- > 0) await real.update('id', { hostData: `${(await real.read('id')).hostData}r` }, MINUTE);
    return real.update(...write);
  }
  const settings = { store: { ...real, update }, idleMs: MINUTE };
  const failure = await updateSession(settings, { id: 'id' }, ({ hostData }) => ({
    hostData: `${hostData}!`,
  })).catch(({ code }) => code);
  return { failure, stored: (await real.read('id')).hostData };
}

it("never writes over a rival's change, however often it loses", async () => {
  expect(await appendAgainstRival(5)).toEqual({ failure: undefined, stored: 'rrrrr!' });
  expect(await appendAgainstRival(Infinity)).toEqual({
    failure: 'store_unavailable',
    stored: 'r'.repeat(20),
  });
});

it('reads again when the record that it was given is out of date', async () => {
  const store = memoryStore(10);
  onTestFinished(() => store.close());
  await store.create('id', { hostData: 'old' }, MINUTE);
  const known = await store.read('id');
  await store.update('id', { hostData: 'new' }, MINUTE);
  await updateSession({ store, idleMs: MINUTE }, { id: 'id', known }, ({ hostData }) => ({
    hostData: `${hostData}!`,
  }));
  expect((await store.read('id')).hostData).toBe('new!');
});
