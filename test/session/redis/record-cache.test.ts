import { expect, it } from 'vitest';
import { createSealer } from '../../../src/base/seal.js';
import { sealRecord } from '../../../src/session/record-format.js';
import { RecordCache } from '../../../src/session/redis/record-cache.js';

const sealer = createSealer(['secret'], []);

it('reuses a record only for the same bytes under the same key', () => {
  const cache = new RecordCache(sealer);
  const [first, second] = ['1', '2'].map((hostData) => sealRecord(sealer, { hostData }, 'key'));
  const record = cache.open('key', first);
  expect(cache.open('key', first)).toBe(record);
  expect({
    moved: cache.open('other', first),
    changed: cache.open('key', second).hostData,
    removed: cache.open('key', null),
    source: cache.sealedFormOf(record),
    sourceOfCopy: cache.sealedFormOf({ ...record }),
  }).toEqual({ moved: undefined, changed: '2', removed: undefined, source: first, sourceOfCopy: undefined });
});
