import session from 'express-session';
import { afterAll, beforeAll, beforeEach, describe } from 'vitest';
import { describeWith } from './programs.js';
import { startRedis } from './redis.js';

const baseUrl = 'http://127.0.0.1:3000';

export const hostSession = (options) =>
  session({ secret: 'host', resave: false, saveUninitialized: false, ...options });

/** Runs a suite for each kind of session. `kind.options()` gives one app's options; but for the first kind, two apps may share them. */
export function forEachKind(suite) {
  const hosts = () => {
    const middleware = hostSession();
    return { before: (app) => app.use(middleware), baseUrl };
  };
  describe('in the process', () => suite({ options: () => ({}) }));
  describe("in a host's own session", () => suite({ options: hosts, hosts: true }));
  describeWith('redis-server', 'with Redis', () => {
    let redis;
    beforeAll(async () => {
      redis = await startRedis({ durable: false });
    });
    beforeEach(() => redis.command('FLUSHALL'));
    afterAll(() => redis.stop());
    const shared = () => ({ redisUrl: redis.url, baseUrl });
    describe('as the store', () => suite({ options: shared, redis: () => redis }));
    describe("beside a host's own session", () =>
      suite({ options: () => ({ ...shared(), ...hosts() }), hosts: true, redis: () => redis }));
  });
}
