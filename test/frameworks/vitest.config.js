import { defineConfig } from 'vitest/config';

/** The files are named `.check.ts` so that `npm test`, which has none of their packages, leaves them out. */
export default defineConfig({
  test: {
    include: ['test/frameworks/*.check.ts'],
    testTimeout: 120_000,
    hookTimeout: 600_000,
    maxWorkers: 2,
    env: { no_proxy: '*', NEXT_TELEMETRY_DISABLED: '1' },
  },
});
