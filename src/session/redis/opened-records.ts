import { LRUCache } from 'lru-cache';
import type { SessionRecord } from '../store.js';

/** About 4,000 records. */
const MAX_BYTES = 8 * 1024 * 1024;
const ADMIT_ONE_IN = 16;

/** A record that knows what it was read from, and shows that to nobody who copies or logs it. */
export class Opened {
  readonly #key: string;
  readonly #sealed: string;

  constructor(record: SessionRecord, key: string, sealed: string) {
    this.#key = key;
    this.#sealed = sealed;
    Object.freeze(Object.assign(this, record));
  }

  get key(): string {
    return this.#key;
  }

  get sealed(): string {
    return this.#sealed;
  }
}

/** Redis is still asked on every request. This only saves opening the very same bytes again. */
export class OpenedRecords {
  readonly #cache = new LRUCache<string, Opened>({
    maxSize: MAX_BYTES,
    sizeCalculation: ({ sealed }) => sealed.length,
  });

  get(id: string): Opened | undefined {
    return this.#cache.get(id);
  }

  /**
   * Once it is full it takes few newcomers. With more people than it can hold, taking each would push every
   * record out before its next use, and leave the collector to clear them from the old heap.
   */
  offer(id: string, opened: Opened | undefined): void {
    const cache = this.#cache;
    const fits = !opened || cache.has(id) || cache.calculatedSize + opened.sealed.length <= MAX_BYTES;
    if (fits || Math.random() * ADMIT_ONE_IN < 1) cache.set(id, opened);
  }
}
