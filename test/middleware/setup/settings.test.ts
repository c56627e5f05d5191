import express from 'express';
import supertest from 'supertest';
import { expect, it } from 'vitest';
import { requireBearer, requireSignIn, uaePass } from '../../../src/index.js';
import { SECRET } from '../../support/apps.js';

const PRODUCTION = {
  environment: 'production',
  baseUrl: 'https://portal.example',
  clientId: 'id',
  clientSecret: 'shh',
  secret: SECRET,
};

function wrongIn(options) {
  try {
    uaePass(options).close();
    return [];
  } catch (error) {
    expect(error.code).toBe('invalid_settings');
    return error.problems.map(({ setting }) => setting);
  }
}

it('takes sound production settings, and staging with none', () => {
  expect(wrongIn(PRODUCTION)).toEqual([]);
  expect(wrongIn({ environment: 'staging', baseUrl: 'http://localhost:3000' })).toEqual([]);
});

it('lists every problem at once', () => {
  const options = {
    environment: 'production',
    baseUrl: 'portal',
    minLevel: 'SOP9',
    minlevel: 'SOP3',
    rateLimit: -1,
  };
  expect(wrongIn(options).sort()).toEqual([
    'baseUrl',
    'clientId',
    'clientSecret',
    'minLevel',
    'minlevel',
    'rateLimit',
    'secret',
  ]);
});

it.each([
  ['the trial client', { clientId: 'sandbox_stage' }, 'clientId'],
  ['a plain HTTP base URL', { baseUrl: 'http://portal.example' }, 'baseUrl'],
  ['a plain HTTP provider', { providerUrl: 'http://127.0.0.1:4000' }, 'providerUrl'],
  ['the staging provider', { providerUrl: 'https://stg-id.uaepass.ae' }, 'providerUrl'],
  ['no secret', { secret: undefined }, 'secret'],
  ['a short secret', { secret: 'kP3v9Qx7' }, 'secret'],
  ['a repetitive secret', { secret: 'abcdefgh'.repeat(5) }, 'secret'],
  ['a weak old secret', { secret: [SECRET, 'weak'] }, 'secret'],
  ['equal sign-in and face clients', { faceClientId: 'id', faceClientSecret: 'x' }, 'faceClientId'],
  ['a face client with no secret', { faceClientId: 'face' }, 'faceClientSecret'],
  ['a misspelt string', { messages: { ar: { signin: 'x' } } }, 'messages.ar.signin'],
])('refuses %s in production', (_title, change, setting) => {
  expect(wrongIn({ ...PRODUCTION, ...change })).toEqual([setting]);
});

it('refuses a plain HTTP provider off loopback, and Redis with no secret, in any environment', () => {
  const options = {
    environment: 'staging',
    baseUrl: 'http://localhost',
    providerUrl: 'http://idp.invalid',
    redisUrl: 'redis://127.0.0.1:1',
  };
  expect(wrongIn(options)).toEqual(['providerUrl', 'secret']);
});

it('never quotes a value in the error', () => {
  const options = { ...PRODUCTION, secret: 'hunter2', redisUrl: 'http://:hunter2@redis.invalid' };
  expect(() => uaePass(options)).toThrow(/^(?![^]*hunter2)Wrong settings/);
});

it('refuses a misspelt or empty rule on a guard', () => {
  expect(() => requireSignIn({ minlevel: 'SOP3' })).toThrow(/minlevel/);
  expect(() => requireBearer({ clientIds: [] })).toThrow(/clientIds/);
});

it('refuses entry through a guard that has no uaePass() before it', async () => {
  const app = express().get('/', requireSignIn(), (_req, res) => res.send('inside'));
  const response = await supertest(app).get('/');
  expect([response.status, response.text]).toEqual([500, expect.stringContaining('Mount app.use(uaePass')]);
});

it.each([
  ['authPath', ['auth', '/', '//auth', '/a b', '/a/../b', '/auth?x', 'https://portal.example/auth']],
  [
    'callbackPath',
    [
      'callback',
      '/',
      '/cb?x=1',
      '/cb#x',
      '/a//b',
      '/a/../cb',
      '/عودة',
      '/auth/login',
      '/auth/account/link',
      'https://portal.example/cb',
    ],
  ],
  [
    'signInPage',
    ['login', '//other.example', 'https://other.example/login', '/auth/login', '/auth/callback', '/in#top'],
  ],
  ['afterSignIn', ['https://app.portal.example/', '/auth/login']],
  ['afterSignOut', ['https://app.portal.example/']],
  [
    'trustedOrigins',
    ['https://app.portal.example', ['https://other.example'], ['http://app.portal.example']],
  ],
  [
    'trustedOrigins.0',
    [
      ['*'],
      ['https://*.portal.example'],
      ['https://app.portal.example/path'],
      ['app.portal.example'],
      ['null'],
      ['https://me@app.portal.example'],
    ],
  ],
  ['keepSession', ['basket']],
  ['keepSession.0', [['cookie'], ['uaePass'], ['']]],
  ['accounts', [null, () => {}]],
  ['accounts.find', [{}]],
  [
    'accounts.link',
    [
      { find() {}, match() {} },
      { find() {}, verify() {} },
      { find() {}, page: '/welcome' },
    ],
  ],
  ['accounts.verfy', [{ find() {}, verfy() {} }]],
  ['accounts.page', [{ find() {}, link() {}, page: '/auth/account' }]],
])('refuses by name a %s that cannot work, with the other problems', (setting, values) => {
  for (const value of values) {
    const options = { ...PRODUCTION, [setting.split('.')[0]]: value, rateLimit: -1 };
    expect(wrongIn(options).sort(), JSON.stringify(value)).toEqual([setting, 'rateLimit'].sort());
  }
});

it('takes two hosts under gov.ae for two sites', () => {
  const options = { ...PRODUCTION, baseUrl: 'https://api.permits.gov.ae' };
  expect(wrongIn({ ...options, trustedOrigins: ['https://permits.gov.ae/'] })).toEqual([]);
  expect(wrongIn({ ...options, trustedOrigins: ['https://other.gov.ae'] })).toEqual(['trustedOrigins']);
});

it('sees the sign-in client behind a face client id with a line end', () => {
  expect(wrongIn({ ...PRODUCTION, faceClientId: 'id\n', faceClientSecret: 'x' })).toEqual(['faceClientId']);
});
