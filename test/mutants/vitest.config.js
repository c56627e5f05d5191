import { defineConfig } from 'vitest/config';

const onRedis = process.env.MUTANTS === 'redis';

export default defineConfig({
  test: {
    include: onRedis
      ? ['test/session/stores.test.ts']
      : [
          'test/middleware/**/*.test.ts',
          'test/session/{every-kind,application-session,express-session-store,location,stores,update-session}.test.ts',
        ],
    exclude: [
      'test/middleware/http/{attempts,return-to}.test.ts',
      'test/middleware/setup/settings.test.ts',
      'test/middleware/{any-order,browser}.test.ts',
      'test/middleware/pages/**',
    ],
    isolate: false,
    testTimeout: 8000,
    // The suites that need a program are skipped.
    env: { no_proxy: '*', CI: '', ONLY_PROGRAMS: onRedis ? 'redis-server' : 'none' },
    silent: true,
  },
});
