import { asks, compare, OURS, redisEnv, start, whole } from '../harness.js';

export default async function measure() {
  for (const people of [1000, 20_000]) {
    const options = { people, env: await redisEnv() };
    await compare(`GET /api/me, on Redis, ${whole(people)} people in turn: requests a second`, {
      [OURS]: asks(await start(OURS, options)),
      Passport: asks(await start('passport', options)),
    });
  }
}
