import fc from 'fast-check';
import { expect, it } from 'vitest';
import { safeReturnTo } from '../../../src/middleware/http/return-to.js';
import { startSite } from '../../support/apps.js';
import { forAll } from '../../support/property.js';

it.each([
  '//other.example',
  '/\\other.example',
  '/\t/other.example',
  '/.//other.example',
  '/a/..//other.example',
  '/%2Fother.example',
  '/%5Cother.example',
  'https://other.example',
  'javascript:alert(1)',
  'private',
  '/a\r\nSet-Cookie: a=b',
  '/auth/login',
  '/AUTH/logout',
  '/a/../auth/callback',
  '/%61uth/login',
  `/${'a'.repeat(2000)}`,
  '',
  ['/private'],
  7,
])('refuses returnTo %j', (value) => {
  expect(safeReturnTo(value, '')).toBeUndefined();
});

it.each([
  ['/private?x=1#top', '', '/private?x=1#top'],
  ['/authors', '', '/authors'],
  ['/ملف', '', '/%D9%85%D9%84%D9%81'],
  ['/private', '/tools/app', '/tools/app/private'],
  ['/tools/app/private', '/tools/app', '/tools/app/private'],
  ['/tools/app/../other', '/tools/app', '/tools/app/tools/other'],
  ['/tools/app/auth/login', '/tools/app', undefined],
])('reads %s under "%s" as %s', (value, basePath, expected) => {
  expect(safeReturnTo(value, basePath)).toBe(expected);
});

it('never leads off the site, out of the base path or into /auth', () => {
  const pieces = [
    '/',
    '/',
    '\\',
    '.',
    '..',
    '%2e',
    '%2f',
    '\t',
    ' ',
    '@',
    ':',
    '?',
    '#',
    'auth',
    'app',
    'other.example',
  ];
  const path = fc.array(
    fc.oneof(
      fc.constantFrom(...pieces),
      fc.constantFrom(...pieces),
      fc.string({ unit: 'binary', maxLength: 1 }),
    ),
  );
  let accepted = 0;
  forAll(path, fc.constantFrom('', '/app'), (parts, basePath) => {
    const result = safeReturnTo(`/${parts.join('')}`, basePath);
    if (result === undefined) return;
    accepted++;
    const { origin, pathname } = new URL(result, 'https://portal.example/auth/callback');
    expect(origin).toBe('https://portal.example');
    expect(`${pathname}/`).toMatch(new RegExp(`^${basePath}/(?!auth/)`));
    expect(result).toMatch(/^[\x21-\x7e]+$/);
  });
  expect(accepted).toBeGreaterThan(100);
});

it.each(['returnTo=//other.example', 'returnTo=/a&returnTo=/b', 'returnTo[a]=/b'])(
  'lands on the default page after /auth/login?%s',
  async (query) => {
    const site = await startSite({ afterSignIn: '/start' });
    const browser = site.visitor();
    const landed = await browser.get(await site.begin(browser, {}, `/auth/login?${query}`));
    expect(landed.headers.location).toBe('/start');
  },
);
