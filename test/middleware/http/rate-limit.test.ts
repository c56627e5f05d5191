import { ipKeyGenerator } from 'express-rate-limit';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { addressOf } from '../../../src/middleware/http/rate-limit.js';
import { startSite } from '../../support/apps.js';
import { MINUTE, travel } from '../../support/clock.js';
import { forAll } from '../../support/property.js';

async function statuses(site, addresses) {
  const seen = [];
  for (const address of addresses)
    seen.push((await site.visitor({ 'x-forwarded-for': address }).get('/auth/login')).status);
  return seen;
}

it('answers 429 with Retry-After over the limit, on /auth only, for a minute', async () => {
  const site = await startSite({ rateLimit: 2 });
  const browser = await site.signedIn();
  const refused = await browser.get('/auth/login');
  expect([refused.status, site.lastCode()]).toEqual([429, 'rate_limited']);
  expect(Number(refused.headers['retry-after'])).toSatisfy((seconds) => seconds >= 1 && seconds <= 60);
  expect((await browser.get('/private')).status).toBe(200);
  travel(MINUTE);
  expect((await browser.get('/auth/login')).status).toBe(302);
});

it('cannot be dodged with X-Forwarded-For when no proxy is trusted', async () => {
  expect(await statuses(await startSite({ rateLimit: 1 }), ['192.0.2.1', '192.0.2.2'])).toEqual([302, 429]);
});

it('counts each address behind a trusted proxy, whatever its port or place in an IPv6 network', async () => {
  const site = await startSite({ rateLimit: 1, before: (app) => app.set('trust proxy', 1) });
  const addresses = ['192.0.2.1:1', '192.0.2.2', '192.0.2.1:2', '2001:db8::1', '2001:db8::2'];
  expect(await statuses(site, addresses)).toEqual([302, 302, 429, 302, 429]);
});

it('has no limit at 0', async () => {
  expect(await statuses(await startSite({ rateLimit: 0 }), ['', ''])).toEqual([302, 302]);
});

it('lets an approved callback and every kind of sign-out through, and still limits the rest', async () => {
  const site = await startSite({ rateLimit: 3 });
  const browsers = [site.visitor(), site.visitor(), site.visitor()];
  const callbacks = [];
  for (const browser of browsers) callbacks.push(await site.begin(browser));
  for (const path of ['/auth/login', '/auth/callback?code=1&state=2'])
    expect((await site.visitor().get(path)).status).toBe(429);
  for (const [index, browser] of browsers.entries())
    expect((await browser.get(callbacks[index])).status).toBe(302);

  const kept = browsers.map((browser) => browser.copy());
  await browsers[0].post('/auth/logout');
  expect([await kept[0].who(), await kept[1].who()]).toEqual([401, expect.any(String)]);
  travel(6 * MINUTE);
  await statuses(site, ['', '', '']);
  await browsers[1].get(
    site.simulator.authorize((await browsers[1].post('/auth/logout-everywhere')).headers.location),
  );
  expect([await kept[1].who(), await kept[2].who()]).toEqual([401, 401]);
});

it('groups any two addresses as express-rate-limit does', () => {
  const group = fc.constantFrom('0', '0', '0', '1', 'ff', '100', '1FF', 'db8');
  const ipv6 = fc.array(group, { minLength: 7, maxLength: 7 }).map((groups) => `2001:${groups.join(':')}`);
  const address = fc.oneof(
    ipv6,
    fc.constantFrom('192.0.2.1', '::ffff:192.0.2.1', '::ffff:192.0.2.2', '2001::', '2001:0:0:100::'),
  );
  let alike = 0;
  forAll(address, address, (a, b) => {
    const same = addressOf({ ip: a }) === addressOf({ ip: b });
    alike += same;
    expect(same).toBe(ipKeyGenerator(a) === ipKeyGenerator(b));
  });
  expect(alike).toBeGreaterThan(20);
});
