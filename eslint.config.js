import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** Imports point one way: each folder names the folders that it may not reach into. */
const forbid = (folder, folders, packages = []) => ({
  files: [`src/${folder}/**`],
  rules: {
    'no-restricted-imports': [
      'error',
      { paths: packages, patterns: [{ regex: `^(\\.\\./)+(${folders.join('|')})/` }] },
    ],
  },
});
const express = ['express', 'express-session'];

export default defineConfig(
  { ignores: ['dist', '**/node_modules'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['src/**/*.ts'],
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
  forbid('base', ['cli', 'app', 'middleware', 'session', 'protocol', 'services', 'simulator'], express),
  forbid('protocol', ['cli', 'app', 'middleware', 'session', 'services', 'simulator'], express),
  forbid('services', ['cli', 'app', 'middleware', 'session', 'protocol', 'simulator'], express),
  forbid('session', ['cli', 'app', 'middleware', 'services', 'simulator']),
  forbid('middleware', ['cli', 'app', 'services', 'simulator']),
  forbid('app', ['cli', 'base', 'middleware', 'session', 'protocol', 'simulator']),
  forbid('simulator', ['cli', 'app', 'base', 'middleware', 'session', 'protocol']),
);
