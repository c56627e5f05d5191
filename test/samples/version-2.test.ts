// What format version 2 wrote, for fictional people under the tests' secret. It must always open: never regenerate it.
import { readFileSync } from 'node:fs';
import session from 'express-session';
import { expect, it } from 'vitest';
import { accountOf, startAccountSite } from '../support/accounts.js';
import { startSite } from '../support/apps.js';
import { travel } from '../support/clock.js';
import { PAYMENT, startFaceSite } from '../support/face.js';
import { describeWith } from '../support/programs.js';
import { applicationSession } from '../support/session-kinds.js';
import { testRedis } from '../support/test-redis.js';
import { visitor } from '../support/visitor.js';

const sample = JSON.parse(readFileSync(new URL('version-2.json', import.meta.url), 'utf8'));
const baseUrl = 'http://127.0.0.1:3000';
const browserWith = (site, cookies) => {
  travel(sample.writtenAt + 5000 - Date.now());
  return visitor(site.url, {}, new Map(cookies));
};

it.each(sample.attempts)(
  'finishes an attempt from its cookies, and lands on its link (%#)',
  async ({ query, place }) => {
    const site = await startSite({ baseUrl });
    const browser = browserWith(site, sample.cookies);
    const callback = site.simulator.authorize(`${site.simulator.url}/idshub/authorize${query}`);
    expect((await browser.get(callback)).headers.location).toBe(place);
  },
);

it.each([
  ['national', 'kept'],
  ['resident', null],
])(
  "knows whose keys a timed-out session of the application's holds, when %s signs in",
  async (person, basket) => {
    const store = Object.assign(new session.MemoryStore(), { sessions: { ...sample.hostSessions } });
    const routes = (app) => app.get('/basket', (req, res) => res.json(req.session.basket ?? null));
    const before = (app) => app.use(applicationSession({ store }));
    const site = await startSite({ baseUrl, before, routes, keepSession: ['basket'] });
    const browser = browserWith(site, sample.hostCookies);
    await site.simulator.signIn(browser, person);
    expect((await browser.get('/basket')).body).toBe(basket);
  },
);

describeWith('redis-server', 'from Redis', () => {
  async function restored() {
    const redis = await testRedis();
    for (const command of sample.redis) await redis.command(...command);
    return { baseUrl, redisUrl: redis.url };
  }

  it('opens a session with its account, and a pending person with their wrong guesses', async () => {
    const site = await startAccountSite(await restored());
    expect(await accountOf(browserWith(site, sample.cookies))).toBe(7);
    const browser = browserWith(site, sample.pendingCookies);
    expect((await browser.post('/auth/account/link', { username: 'a', password: 'b' })).status).toBe(429);
    await browser.post('/auth/account/create');
    expect(await accountOf(browser)).toBe('new-0');
  });

  it('finishes a face check that had begun', async () => {
    const site = await startFaceSite(await restored());
    const browser = browserWith(site, sample.cookies);
    const callback = site.simulator.authorize(`${site.simulator.url}/idshub/authorize${sample.faceQuery}`);
    await browser.get((await browser.get(callback)).headers.location);
    expect(site.done).toEqual([PAYMENT]);
  });
});
