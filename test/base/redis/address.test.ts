import { expect, it } from 'vitest';
import { parseRedisUrl, redisUrl } from '../../../src/base/redis/address.js';

const at = (host, port) => ({ host, port });

it.each([
  ['redis://cache', { endpoints: [at('cache', 6379)], tls: false }],
  [
    'rediss://app:p%40ss@[::1]:6380/2',
    { endpoints: [at('::1', 6380)], tls: true, username: 'app', password: 'p@ss', database: 2 },
  ],
  ['redis://:a,b@c@cache/', { endpoints: [at('cache', 6379)], tls: false, password: 'a,b@c' }],
  [
    'redis+sentinel://one,two:5000/main',
    { endpoints: [at('one', 26379), at('two', 5000)], tls: false, primaryName: 'main' },
  ],
  [
    'rediss+sentinel://:pw@[::1]:1,two:2/my%20app',
    { endpoints: [at('::1', 1), at('two', 2)], tls: true, password: 'pw', primaryName: 'my app' },
  ],
])('reads %s', (url, address) => {
  expect(parseRedisUrl(url)).toEqual(address);
});

it.each([
  'cache:6379',
  'http://cache',
  'redis://',
  'redis://cache/main',
  'redis://cache:99999',
  'redis://:100%@cache',
  'redis://one,two',
  'redis+sentinel://one:26379',
  'redis+sentinel://one,/main',
  'redis+sentinel://one/main/0',
  'redis+sentinel://one/main?db=1',
])('refuses %s, showing the forms that it takes', (url) => {
  expect(redisUrl.safeParse(url).error.issues[0].message).toContain('redis+sentinel://host');
});

it.each([
  'ssl=true',
  'tls=1',
  'SSL=True',
  'family=0&tls',
  'sslmode=require',
  'ssl_cert_reqs=required',
  'secure=yes',
])('refuses ?%s, which would leave the password in clear, unless the scheme has TLS', (query) => {
  const url = `redis://:hush@cache?${query}`;
  expect(redisUrl.safeParse(url).error.issues).toEqual([
    expect.objectContaining({ message: expect.stringContaining('begin it with rediss://') }),
  ]);
  expect(parseRedisUrl(url)).toBeUndefined();
  expect(parseRedisUrl(url.replace('redis', 'rediss'))).toMatchObject({ tls: true, password: 'hush' });
});

it.each(['family=0', 'ssl=false', 'name=tls', 'insecure=true'])('ignores a harmless ?%s', (query) => {
  expect(parseRedisUrl(`redis://:ssl@tls.internal/2?${query}`)).toMatchObject({ tls: false, database: 2 });
});
