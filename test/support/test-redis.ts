import { onTestFinished } from 'vitest';
import { startRedis } from './redis.js';

/** A redis-server until the test ends. */
export async function testRedis(options) {
  const redis = await startRedis(options);
  onTestFinished(() => redis.stop());
  return redis;
}
