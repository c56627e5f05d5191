import { setImmediate } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import { UaePassError } from '../../protocol/error.js';
import { type Store, type SessionRecord, SESSIONS_PER_PERSON } from '../store.js';

const MAX_ANONYMOUS_BYTES = 16 * 1024 * 1024;
const MAX_PENDING = 20_000;
const MAX_OUTCOMES = 100_000;
const MAX_USED = 100_000;
const SWEEP_MS = 60_000;

/** Sessions in this process. When it is full it refuses newcomers; it never pushes a signed-in person out. */
export function memoryStore(maxSessions: number): Store {
  // The wall clock keeps running while a laptop sleeps.
  const clock = { perf: { now: () => Date.now() }, ttlResolution: 0, ttl: SWEEP_MS };
  const idsByPerson = new Map<string, string[]>();
  const signedIn = new LRUCache<string, SessionRecord>({
    ...clock,
    max: maxSessions,
    noDisposeOnSet: true,
    dispose({ signIn }, id) {
      const uuid = signIn?.user.uuid ?? '';
      const others = idsOf(uuid).filter((other) => other !== id);
      if (others.length > 0) idsByPerson.set(uuid, others);
      else idsByPerson.delete(uuid);
    },
  });
  // Only an application that writes to req.session makes these. They push out each other alone.
  const anonymous = new LRUCache<string, SessionRecord>({
    ...clock,
    maxSize: MAX_ANONYMOUS_BYTES,
    sizeCalculation: ({ hostData }) => 256 + 2 * (hostData?.length ?? 0),
  });
  // Apart from those, so that anonymous traffic cannot push out someone who is linking an account.
  const pending = new LRUCache<string, SessionRecord>({
    ...clock,
    maxSize: MAX_PENDING,
    sizeCalculation: () => 1,
  });
  const outcomes = new LRUCache<string, SessionRecord>({
    ...clock,
    maxSize: MAX_OUTCOMES,
    sizeCalculation: () => 1,
  });
  const used = new LRUCache<string, number>({ ...clock, maxSize: MAX_USED, sizeCalculation: () => 1 });
  // Tombstones, timestamps and counts. Bounded by time alone:
  // each comes of a sign-in or a rate-limited attempt, and refusing one would refuse a sign-out.
  const numbers = new LRUCache<string, number>({ ...clock, maxSize: 2 ** 23, sizeCalculation: () => 1 });

  const idsOf = (uuid: string): string[] => idsByPerson.get(uuid) ?? [];
  const cacheFor = (record: SessionRecord): typeof signedIn =>
    record.signIn ? signedIn : record.pending ? pending : record.outcome ? outcomes : anonymous;

  let sweptAt = 0;
  function sweep(): void {
    sweptAt = Date.now();
    for (const cache of [signedIn, anonymous, pending, outcomes, used, numbers]) cache.purgeStale();
  }
  const sweeper = setInterval(sweep, SWEEP_MS).unref();

  function requireRoom(cache: { size: number }, max: number): void {
    if (cache.size >= max && Date.now() - sweptAt >= 1000) sweep();
    if (cache.size >= max)
      throw new UaePassError('store_full', `The process holds its limit of ${max} entries.`);
  }

  /* eslint-disable @typescript-eslint/require-await -- async turns a throw into the rejection that Store promises */
  return {
    async read(id) {
      // Lets the other requests that have arrived be parsed first. Without this, a guarded request runs at 0.8 of its rate.
      await setImmediate();
      return signedIn.get(id) ?? anonymous.get(id) ?? pending.get(id) ?? outcomes.get(id);
    },
    async create(id, record, ttl) {
      const uuid = record.signIn?.user.uuid;
      if (uuid !== undefined) {
        const live = idsOf(uuid).filter((other) => signedIn.has(other));
        for (const oldest of live.slice(0, 1 - SESSIONS_PER_PERSON)) signedIn.delete(oldest);
        requireRoom(signedIn, maxSessions);
        idsByPerson.set(uuid, idsOf(uuid).concat(id));
      }
      cacheFor(record).set(id, record, { ttl });
    },
    async update(id, record, ttl, ifStill) {
      const held = cacheFor(record).peek(id);
      if (!held || held !== (ifStill ?? held)) return false;
      cacheFor(record).set(id, record, { ttl });
      return true;
    },
    async remove(id) {
      signedIn.delete(id);
      anonymous.delete(id);
      pending.delete(id);
      outcomes.delete(id);
    },
    listFor: async (uuid) => idsOf(uuid).flatMap((id) => signedIn.peek(id)?.signIn ?? []),
    async removeFor(uuid) {
      for (const id of idsOf(uuid)) signedIn.delete(id);
    },
    async useOnce(name, ttl) {
      if (used.has(name)) return false;
      requireRoom(used, MAX_USED);
      used.set(name, Date.now(), { ttl });
      return true;
    },
    addTombstone: async (name, ttl, at = Date.now()) =>
      void numbers.set(name, Math.max(at, numbers.get(name) ?? 0), { ttl }),
    setTimestamp: async (name, ttl) => void numbers.set(name, Date.now(), { ttl }),
    async count(name, by, ttl) {
      const count = Math.max(0, (numbers.get(name) ?? 0) + by);
      numbers.set(name, count, { ttl, noUpdateTTL: true });
      return count;
    },
    timeOf: async (name) => numbers.get(name) ?? used.get(name) ?? 0,
    ping: async () => undefined,
    close: () => clearInterval(sweeper),
  };
  /* eslint-enable @typescript-eslint/require-await */
}
