import type { SessionRecord } from '../store.js';
import type { HandleSettings } from '../session-handle.js';
import { ttlOf } from '../sign-in.js';

const MAX_TRIES = 3;

/**
 * Changes one part of a stored session without undoing what other requests have done to the rest. `change` gives
 * `undefined` if there is nothing left to do. A session that has ended stays ended.
 */
export async function updateSession(
  settings: HandleSettings,
  { id, known }: { id: string; known?: SessionRecord },
  change: (latest: SessionRecord) => SessionRecord | undefined,
): Promise<void> {
  const { store } = settings;
  for (let tries = 1; tries <= MAX_TRIES; tries++) {
    const latest = (tries === 1 && known) || (await store.read(id));
    const record = latest && change(latest);
    const ifStill = tries < MAX_TRIES ? latest : undefined;
    if (!record || (await store.update(id, record, ttlOf(record.signIn, settings), ifStill))) return;
  }
}
