import type { Sealer } from '../../base/seal.js';
import { openRecord } from '../record-format.js';
import { endedSince, type HandleSettings } from '../session-handle.js';
import { expiryOf, isTouchDue, LONGEST_SESSION_MS, type SignIn } from '../sign-in.js';
import type { SessionRecord } from '../store.js';
import type { LocationCookie } from './location-cookie.js';

// The application's store can neither find a person's sessions, nor stop a slow request from writing an old one
// back. So our store holds a tombstone for each sign-in that has ended, and a timestamp of its last activity.

export interface ApplicationSettings extends HandleSettings {
  sealer: Sealer;
  /** The key of `req.session` that holds the sign-in. Each app that shares that session has its own. */
  slot: string;
  locationCookie: LocationCookie;
  timeoutMs: number;
}

export interface SlotContents {
  /** `timed-out` is a sign-in that is still there, and `lapsed` what it leaves: the name of the kept keys' owner. */
  status: 'empty' | 'live' | 'timed-out' | 'lapsed' | 'ended';
  signIn?: SignIn;
  held?: SessionRecord['lapsed'];
}

/** What a session of the application's holds. It changes nothing. */
export async function readSlot(
  settings: ApplicationSettings,
  session: object | undefined,
): Promise<SlotContents> {
  const { sealer, slot, store, keep } = settings;
  const sealed: unknown = session && Reflect.get(session, slot);
  if (sealed === undefined) return { status: 'empty' };
  const { signIn, lapsed } = openRecord(sealer, sealed, slot) ?? {};
  const held = signIn ? { id: signIn.id, uuid: signIn.user.uuid, signedInAt: signIn.signedInAt } : lapsed;
  // After that long, its tombstones may be gone.
  if (!held || Date.now() - held.signedInAt > LONGEST_SESSION_MS) return { status: 'ended' };

  const [ended, allEnded, activeAt] = await Promise.all([
    store.timeOf(`ended:${held.id}`),
    endedSince(store, held.uuid, held.signedInAt),
    signIn && isTouchDue(signIn, settings) ? store.timeOf(`active:${signIn.id}`) : 0,
  ]);
  if (ended || allEnded) return { status: 'ended' };
  const latest = signIn && activeAt > signIn.activeAt ? { ...signIn, activeAt } : signIn;
  if (latest && expiryOf(latest, settings) > Date.now()) return { status: 'live', signIn: latest, held };
  if (keep.length === 0) return { status: 'ended' };
  return { status: signIn ? 'timed-out' : 'lapsed', held };
}

export function saveActivity({ store, idleMs }: ApplicationSettings, signIn: SignIn): Promise<void> {
  return store.setTimestamp(`active:${signIn.id}`, Math.ceil(idleMs));
}

export function endSignIn(
  { store, keep }: ApplicationSettings,
  { signInId, endsAt }: { signInId: string; endsAt: number },
): Promise<void> {
  // Kept keys outlive a time-out, so then the tombstone must as well.
  const ttlMs = keep.length > 0 ? LONGEST_SESSION_MS : endsAt - Date.now();
  return store.addTombstone(`ended:${signInId}`, Math.max(1, ttlMs));
}
