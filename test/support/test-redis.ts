import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';
import { createSealer } from '../../src/base/seal.js';
import { checkRedis } from '../../src/cli/doctor/check-redis.js';
import { redisStore } from '../../src/session/redis/redis-store.js';
import { MINUTE } from './clock.js';
import { startRedis } from './redis.js';

/** A redis-server until the test ends. */
export async function testRedis(options) {
  const redis = await startRedis(options);
  onTestFinished(() => redis.stop());
  return redis;
}

/** A bare store until the test ends. Those of one `scope` share their data. */
export function testStore(url, scope = [randomUUID()], redisOptions) {
  const store = redisStore({ url, redisOptions, scope, sealer: createSealer(['secret'], []) });
  onTestFinished(() => store.close());
  return store;
}

export const recordOf = (uuid, signedInAt = Date.now()) => ({
  signIn: { id: randomUUID(), user: { uuid }, signedInAt, activeAt: signedInAt, endsAt: signedInAt + MINUTE },
});

/**
 * One address in front of Redis, until the test ends. New connections go to `port`, which may be changed.
 * `resetAt(text)` resets the next connection that sends `text`, before Redis has it or just after it has answered.
 * `rewrite` may be set, to change what Redis answers.
 */
export async function middlebox(port) {
  const sockets = new Set();
  let trap;
  const server = createServer((near) => {
    const far = connect(box.port, '127.0.0.1');
    let doomed = false;
    for (const socket of [near, far]) {
      sockets.add(socket);
      socket.on('error', () => {}).on('close', () => [near, far].forEach((end) => end.destroy()));
    }
    near.on('data', (chunk) => {
      const sprung = trap && chunk.includes(trap.text) ? trap : undefined;
      if (sprung) [trap, doomed, box.resets] = [undefined, true, box.resets + 1];
      if (sprung?.when === 'before') near.resetAndDestroy();
      else far.write(chunk);
    });
    far.on('data', (chunk) => (doomed ? near.resetAndDestroy() : near.write(box.rewrite(chunk))));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  const box = {
    port,
    url: `redis://127.0.0.1:${server.address().port}`,
    resets: 0,
    rewrite: (chunk) => chunk,
    resetAt: (text, when = 'after') => (trap = { text, when }),
  };
  return box;
}

/** What `doctor` says of a Redis, a finding a line. */
export async function doctorOn(redisUrl, redisOptions) {
  const lines = [];
  const store = testStore(redisUrl, undefined, redisOptions);
  const runtime = { settings: { redisUrl, redisOptions }, sessions: { store } };
  for await (const { level, text } of checkRedis(runtime)) lines.push(`${level} ${text}`);
  return lines.join('\n');
}
