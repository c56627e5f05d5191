import { defineConfig } from 'vitest/config';

/** What meets the application's Express. `npm run test:express-4` runs it again on the oldest release that we support. */
const ON_BOTH_MAJORS = [
  'test/{middleware,simulator}/**/*.test.ts',
  'test/session/{every-kind,application-session,location,stores}.test.ts',
  'test/gateway/{traffic,sockets}.test.ts',
  'test/applications/{express,passport,sockets,paths}.test.ts',
];

export default defineConfig(({ mode }) => ({
  resolve: { alias: mode === 'express-4' ? { express: 'express-4' } : {} },
  test: {
    chaiConfig: { truncateThreshold: 300 },
    include: mode === 'express-4' ? ON_BOTH_MAJORS : ['test/**/*.test.ts'],
    testTimeout: 30_000,
    hookTimeout: 30_000,
    maxWorkers: 2,
    isolate: false, // Nothing has module-level state, and loading it all again for each file takes a minute.
    env: { no_proxy: '*' }, // Everything is on loopback, whatever proxy the machine has.
    silent: 'passed-only',
  },
}));
