import { expect, it } from 'vitest';
import { startHost } from '../../support/apps.js';
import { MINUTE, travel } from '../../support/clock.js';

async function statuses(host, addresses) {
  const seen = [];
  for (const address of addresses)
    seen.push((await host.visitor({ 'x-forwarded-for': address }).get('/auth/login')).status);
  return seen;
}

it('answers 429 with Retry-After over the limit, on /auth only, for a minute', async () => {
  const host = await startHost({ rateLimit: 2 });
  const browser = await host.signedIn();
  const refused = await browser.get('/auth/login');
  expect([refused.status, host.lastCode()]).toEqual([429, 'rate_limited']);
  expect(Number(refused.headers['retry-after'])).toSatisfy((seconds) => seconds >= 1 && seconds <= 60);
  expect((await browser.get('/private')).status).toBe(200);
  travel(MINUTE);
  expect((await browser.get('/auth/login')).status).toBe(302);
});

it('cannot be dodged with X-Forwarded-For when no proxy is trusted', async () => {
  expect(await statuses(await startHost({ rateLimit: 1 }), ['192.0.2.1', '192.0.2.2'])).toEqual([302, 429]);
});

it('counts each address behind a trusted proxy, whatever its port or place in an IPv6 network', async () => {
  const host = await startHost({ rateLimit: 1, before: (app) => app.set('trust proxy', 1) });
  const addresses = ['192.0.2.1:1', '192.0.2.2', '192.0.2.1:2', '2001:db8::1', '2001:db8::2'];
  expect(await statuses(host, addresses)).toEqual([302, 302, 429, 302, 429]);
});

it('has no limit at 0', async () => {
  expect(await statuses(await startHost({ rateLimit: 0 }), ['', ''])).toEqual([302, 302]);
});
