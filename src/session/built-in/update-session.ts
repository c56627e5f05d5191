import { randomInt } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { UaePassError } from '../../protocol/error.js';
import type { HandleSettings } from '../session-handle.js';
import { ttlOf } from '../sign-in.js';
import type { SessionRecord } from '../store.js';

const MAX_TRIES = 20;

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
    if (!record || (await store.update(id, record, ttlOf(record.signIn, settings), latest))) return;
    // Writers that lost together would otherwise meet again.
    await sleep(randomInt(5 * tries));
  }
  throw new UaePassError(
    'store_unavailable',
    `Other requests changed the session ${MAX_TRIES} times in a row.`,
  );
}
