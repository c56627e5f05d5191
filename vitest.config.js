import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    testTimeout: 30_000,
    hookTimeout: 30_000,
    maxWorkers: 2,
    env: { no_proxy: '*' }, // Everything is on loopback, whatever proxy the machine has.
    silent: 'passed-only',
  },
});
