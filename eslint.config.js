import { readdirSync } from 'node:fs';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** Refuses, in these files, an import whose path leaves their folder for one of `names`. */
const forbid = (files, names, packages = []) => ({
  files: [`src/${files}`],
  rules: {
    'no-restricted-imports': [
      'error',
      {
        paths: packages,
        patterns: [
          { regex: `^(\\.\\./)+(${names.join('|')})(/|\\.js$)`, message: 'See docs/architecture.md.' },
        ],
      },
    ],
  },
});
const express = ['express', 'express-session'];
const TOP = ['index', 'cli', 'app', 'gateway', 'server'];
const INSIDE = ['base', 'middleware', 'session', 'protocol'];

/** The shared floors of the middleware, from the top down. Every other folder in it is a feature. */
const FLOORS = ['flow', 'pages', 'request', 'setup', 'http', 'messages'];
const features = readdirSync(new URL('src/middleware', import.meta.url))
  .map((name) => name.replace(/\.ts$/, ''))
  .filter((name) => !FLOORS.includes(name));
const aboveMiddleware = [...TOP, 'services', 'signing', 'simulator'];

export default defineConfig(
  { ignores: ['**/dist', '**/node_modules', 'test/mutants/reports', 'examples/next'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['test/**/*.ts'],
    extends: [typescript.configs.recommended],
    // The type checker, which would find these in the source, does not read the tests.
    rules: {
      'no-undef': 'error',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    files: ['src/**/*.ts', 'examples/**/*.ts'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': 'off', // `return next()` is how Express is written.
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    files: ['src/**/*.ts'],
    ignores: ['src/cli/**'],
    rules: { 'no-restricted-properties': ['error', { object: 'process', property: 'env' }] },
  },
  forbid('base/**', [...aboveMiddleware, 'middleware', 'session', 'protocol'], express),
  forbid('html/**', [...aboveMiddleware, ...INSIDE], express),
  forbid('protocol/**', [...aboveMiddleware, 'middleware', 'session'], express),
  forbid('services/**', [...TOP, 'middleware', 'session', 'protocol', 'simulator'], express),
  forbid('signing/**', [...TOP, 'middleware', 'session', 'simulator'], express),
  forbid('session/**', [...aboveMiddleware, 'middleware']),
  forbid('middleware/**', aboveMiddleware),
  forbid('middleware/*/**', [...aboveMiddleware, ...features]),
  FLOORS.map((floor, index) =>
    forbid(`middleware/${floor}/**`, [...aboveMiddleware, ...features, ...FLOORS.slice(0, index)]),
  ),
  forbid('server/**', ['cli', 'app', 'gateway', 'simulator', 'session']),
  forbid('app/**', ['cli', 'gateway', 'simulator', ...INSIDE]),
  forbid('gateway/**', ['cli', 'app', 'simulator', ...INSIDE]),
  forbid('simulator/**', [...TOP, ...INSIDE, 'signing']),
  forbid('simulator/uae-pass/**', [...TOP, ...INSIDE, 'services']),
  forbid('simulator/services/**', [...TOP, ...INSIDE, 'uae-pass']),
);
