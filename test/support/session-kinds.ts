import session from 'express-session';
import { afterAll, beforeAll, beforeEach, describe } from 'vitest';
import { startPostgres } from './postgres.js';
import { describeWith } from './programs.js';
import { startRedis } from './redis.js';

const baseUrl = 'http://127.0.0.1:3000';

export const applicationSession = (options) =>
  session({ secret: 'host', resave: false, saveUninitialized: false, ...options });

function withApplicationSession() {
  const middleware = applicationSession();
  return { before: (app) => app.use(middleware), baseUrl };
}

/**
 * Runs a suite for each kind of session. `kind.options()` gives one app's options, which two apps may share in all
 * but the first kind. `kind.hasOwnSession` says that the application has its own session. With a shared store there are
 * also `kind.shared`, `kind.dump()`, and the server as `kind.redis()` or `kind.postgres()`.
 */
export function forEachKind(suite) {
  function withSharedStore(storeOptions, kind) {
    const options = () => ({ ...storeOptions(), baseUrl });
    describe('as the store', () => suite({ ...kind, shared: true, options }));
    describe("beside the application's own session", () =>
      suite({
        ...kind,
        shared: true,
        hasOwnSession: true,
        options: () => ({ ...options(), ...withApplicationSession() }),
      }));
  }

  describe('in the process', () => suite({ options: () => ({}) }));
  describe("in the application's own session", () =>
    suite({ options: withApplicationSession, hasOwnSession: true }));

  describeWith('redis-server', 'with Redis', () => {
    let redis;
    beforeAll(async () => {
      redis = await startRedis({ durable: false });
    });
    beforeEach(() => redis.command('FLUSHALL'));
    afterAll(() => redis.stop());
    withSharedStore(() => ({ redisUrl: redis.url }), { redis: () => redis, dump: () => redis.dump() });
  });

  describeWith('postgres', 'with PostgreSQL', () => {
    let postgres;
    beforeAll(async () => {
      postgres = await startPostgres();
    });
    beforeEach(() => postgres.empty());
    afterAll(() => postgres.stop());
    withSharedStore(() => ({ postgres: postgres.url }), {
      postgres: () => postgres,
      dump: () => postgres.dump(),
    });
  });
}
