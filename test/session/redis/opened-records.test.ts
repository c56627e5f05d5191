import { expect, it } from 'vitest';
import { Opened, OpenedRecords } from '../../../src/session/redis/opened-records.js';

const openedOf = (hostData) => new Opened({ hostData }, 'key', 'x'.repeat(2048));

it('shows only the record to whoever copies it', () => {
  expect({ ...openedOf('{}') }).toStrictEqual({ hostData: '{}' });
});

it('still holds some of 20,000 people who come in turn, and never more than its size', () => {
  const store = new OpenedRecords();
  let known = 0;
  for (let n = 0; n < 40_000; n++) {
    const id = String(n % 20_000);
    if (store.get(id)) known++;
    else store.offer(id, openedOf('{}'));
  }
  expect(known).toBeGreaterThan(2000);
  expect(known).toBeLessThanOrEqual(4096);
});
