import { asks, compare, OURS, ROUND, start, whole } from '../harness.js';
import { visit } from '../load.js';

export default async function measure() {
  const [few, many] = [await start(OURS, { people: 10_000 }), await start(OURS, { people: 100_000 })];
  // One after the other, so that the garbage of the second is not collected during the first.
  for (const among of [10_000, 100_000]) {
    const entries = { '10,000': asks(few), '100,000': () => visit(many, '/api/me', { ...ROUND, among }) };
    const title = `GET /api/me by live sessions, up to ${whole(among)} of them active: requests a second`;
    await compare(title, entries, { against: '10,000' });
  }
  console.log(
    `Heap for each session: ${whole(((await many.heapBytes()) - (await few.heapBytes())) / 90_000)} bytes`,
  );
}
