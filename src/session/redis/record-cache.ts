import { LRUCache } from 'lru-cache';
import type { Sealer } from '../../base/seal.js';
import { openRecord } from '../record-format.js';
import type { SessionRecord } from '../store.js';

/** About 4,000 records. */
const MAX_BYTES = 8 * 1024 * 1024;

/**
 * Opens sealed records, and remembers the latest. Redis is still asked on every request: a record is reused only
 * when Redis gives the very same bytes under the same key. Without it, a guarded request on Redis ran at 0.78
 * of its rate, with 1,000 people active.
 */
export class RecordCache {
  readonly #sealer: Sealer;
  readonly #latest = new LRUCache<string, { sealed: string; record: SessionRecord }>({
    maxSize: MAX_BYTES,
    sizeCalculation: ({ sealed }) => sealed.length,
  });
  readonly #sources = new WeakMap<SessionRecord, string>();

  constructor(sealer: Sealer) {
    this.#sealer = sealer;
  }

  /** `sealed` is what Redis holds under `key` now. */
  open(key: string, sealed: string | null): SessionRecord | undefined {
    const known = this.#latest.get(key);
    if (known?.sealed === sealed) return known.record;
    const record = openRecord(this.#sealer, sealed, key);
    if (!record || !sealed) {
      this.#latest.delete(key);
      return undefined;
    }
    this.#latest.set(key, { sealed, record });
    this.#sources.set(record, sealed);
    return record;
  }

  /** The bytes that a record was opened from, for a conditional update. */
  sealedFormOf(record: SessionRecord): string | undefined {
    return this.#sources.get(record);
  }
}
