// npm run test:mutants. Breaks, one change at a time, the code that admits a person or ends a session.
const PASSES = {
  process: [
    'src/middleware/flow/{admit,callback,complete-sign-in,owed-sign-out,pending,redeem,serve-route}.ts',
    'src/middleware/sign-in/{finish,require-sign-in}.ts',
    'src/middleware/sign-out/{logout,everywhere}.ts',
    'src/middleware/face/{finish,require-confirmation}.ts',
    'src/middleware/bearer/*.ts',
    'src/middleware/accounts/{form,link,match,offers,routes,submission,verify}.ts',
    'src/middleware/request/{sign-in-in-progress,load-sign-in}.ts',
    'src/middleware/http/origins.ts',
    'src/protocol/entry-rules.ts',
    'src/session/{session-handle,sessions,sign-in,steps}.ts',
    'src/session/memory/memory-store.ts',
    'src/session/built-in/{built-in-handle,built-in-sessions,express-session-store,update-session}.ts',
    'src/session/application/{application-handle,location-cookie,slot}.ts',
  ],
  redis: ['src/session/redis/person-list.ts', 'src/session/redis/redis-store.ts'],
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
