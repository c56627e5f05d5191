import { megabytes, OURS, start } from '../harness.js';
import { check, drive } from '../load.js';

export default async function measure() {
  const server = await start(OURS);
  const heaps = [];
  for (const count of [10_000, 100_000, 100_000]) {
    await drive(server, { count }, async (connection) => {
      const reply = await connection.send('/auth/login');
      check(reply.status === 302, reply);
    });
    heaps.push(megabytes(await server.heapBytes()));
  }
  console.log(
    `\nHeap once warm, then after 100,000 and 200,000 anonymous /auth/login requests: ${heaps.join(', ')}`,
  );
}
