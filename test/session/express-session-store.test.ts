import { promisify } from 'node:util';
import { expect, it, onTestFinished } from 'vitest';
import { ExpressSessionStore, HeldSignIn } from '../../src/session/built-in/express-session-store.js';
import { memoryStore } from '../../src/session/memory/memory-store.js';
import { Steps } from '../../src/session/steps.js';
import { MINUTE } from '../support/clock.js';

// A sign-out finds a moved session through its outcome. So with no outcome, there must be no moved session.
it.each([
  ['no write fails', 0, true],
  ['the start of the move cannot be stored', 1, false],
  ['the end of the move cannot be stored', 2, false],
])('moves a sign-in to a new id only if a sign-out could follow it: %s', async (_title, failing, moved) => {
  const real = memoryStore(10);
  onTestFinished(() => real.close());
  let outcomes = 0;
  const create = (id, record, ttl) =>
    record.outcome && ++outcomes === failing
      ? Promise.reject(new Error('full'))
      : real.create(id, record, ttl);
  const store = { ...real, create };
  const sessions = new ExpressSessionStore(
    { store, idleMs: MINUTE, maxMs: MINUTE },
    { cookie: {}, steps: new Steps(store) },
  );
  const now = Date.now();
  const signIn = { id: 'one', user: { uuid: 'a' }, signedInAt: now, activeAt: now, endsAt: now + MINUTE };
  await real.create('old', { signIn }, MINUTE);

  await promisify(sessions.destroy.bind(sessions))('old');
  await new Promise((done) => sessions.set('new', { uaePass: new HeldSignIn(signIn) }, done));
  expect({ old: !!(await real.read('old')), moved: !!(await real.read('new')) }).toEqual({
    old: false,
    moved,
  });
});
