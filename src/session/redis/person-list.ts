import type { Send } from '../../base/redis/connection.js';
import type { Layout } from '../../base/redis/layout.js';
import { script } from '../../base/redis/script.js';
import { SESSIONS_PER_PERSON } from '../store.js';
import type { SignIn } from '../sign-in.js';
import { LIST } from './scripts.js';

/** A person's list outlives their sessions by this much, in case a write arrives late. */
const LIST_GRACE_MS = 600_000;
const RESERVED_MS = 10_000;

export const REPLICATED = { replicated: true };

/**
 * Stores a session so that it cannot escape `endAll`, though it and its list may be on different shards. Its key
 * is reserved, then listed, and filled only if it is still there. So a session that opens is always listed, and
 * a listed key that is missing has ended for good. Gives the list.
 */
export async function storeListed(
  send: Send,
  layout: Layout,
  session: { key: string; list: string; sealed: string; ttlMs: number; signIn: SignIn },
): Promise<string[]> {
  const { key, list, sealed, ttlMs, signIn } = session;
  const lifetime = Math.ceil(Math.max(ttlMs, signIn.endsAt - signIn.signedInAt)) + LIST_GRACE_MS;
  // One shard loses its writes newest first. Of two, the list's could fail over and the session's not.
  const replicated = layout.primaryOf(key) !== layout.primaryOf(list);
  await send(key, ['SET', key, '', 'PX', String(RESERVED_MS), 'NX']);
  const listed = await send(list, script(LIST, list, key, signIn.signedInAt, lifetime), { replicated });
  await send(key, ['SET', key, sealed, 'PX', String(ttlMs), 'XX']);
  return listed as string[];
}

export const listedIn = (send: Send, list: string): Promise<string[]> =>
  send(list, ['ZRANGE', list, '0', '-1']) as Promise<string[]>;

/** A session leaves the list only once it is gone, so what a failure leaves behind is found by the next try. */
export async function endAll(send: Send, list: string, keys: string[]): Promise<void> {
  await Promise.all(keys.map((key) => send(key, ['DEL', key], REPLICATED)));
  if (keys.length > 0) await send(list, ['ZREM', list, ...keys]);
}

/** Makes room for a new session among the `others`, which come oldest first. */
export async function makeRoom(send: Send, list: string, others: string[]): Promise<void> {
  const exists = await Promise.all(others.map((key) => send(key, ['EXISTS', key])));
  const kept = others.filter((_key, index) => exists[index]).slice(1 - SESSIONS_PER_PERSON);
  await endAll(
    send,
    list,
    others.filter((key) => !kept.includes(key)),
  );
}
