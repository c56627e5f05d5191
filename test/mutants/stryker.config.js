// npm run test:mutants. Breaks, one change at a time, the code that admits a person or ends a session.
const PASSES = {
  process: [
    'src/middleware/trip/{admit,callback,enter,pending,redeem}.ts',
    'src/middleware/sign-in/{finish,require-sign-in}.ts',
    'src/middleware/sign-out/{logout,everywhere}.ts',
    'src/middleware/face/{finish,require-confirmation}.ts',
    'src/middleware/bearer/*.ts',
    'src/middleware/accounts/{routes,seek,tie,ways}.ts',
    'src/middleware/request/{admissions,load-sign-in}.ts',
    'src/middleware/setup/entry-rules.ts',
    'src/middleware/http/origins.ts',
    'src/session/{seat,sessions,sign-in,memory-records}.ts',
    'src/session/own/{amend,own-seat,own-sessions}.ts',
    'src/session/host/host-seat.ts',
  ],
  redis: ['src/session/redis/person-list.ts', 'src/session/redis-records.ts'],
};
const pass = process.env.MUTANTS ?? 'process';

export default {
  mutate: PASSES[pass],
  plugins: ['./test/mutants/node_modules/@stryker-mutator/vitest-runner/dist/src/index.js'],
  testRunner: 'vitest',
  vitest: { configFile: 'test/mutants/vitest.config.js', related: false },
  // These change messages, or crash at once. What is left changes a decision or a time.
  mutator: {
    excludedMutations: [
      'StringLiteral',
      'Regex',
      'ObjectLiteral',
      'ArrayDeclaration',
      'ArrowFunction',
      'OptionalChaining',
      'BlockStatement',
    ],
  },
  ignorePatterns: ['dist', 'docs', 'bench', 'examples'],
  disableTypeChecks: false,
  concurrency: 2,
  timeoutMS: 20_000,
  incremental: true,
  incrementalFile: `test/mutants/reports/${pass}.json`,
  tempDirName: 'test/mutants/reports/sandbox',
  reporters: ['progress-append-only', 'clear-text'],
  clearTextReporter: { reportTests: false, logTests: false, allowColor: false },
};
