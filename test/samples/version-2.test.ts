// What format version 2 wrote, for fictional people under the tests' secret. It must always open: never regenerate it.
import { readFileSync } from 'node:fs';
import session from 'express-session';
import { expect, it } from 'vitest';
import { accountOf, startAccountHost } from '../support/accounts.js';
import { startHost } from '../support/apps.js';
import { travel } from '../support/clock.js';
import { PAYMENT, startFaceHost } from '../support/face.js';
import { describeWith } from '../support/programs.js';
import { hostSession } from '../support/session-kinds.js';
import { testRedis } from '../support/test-redis.js';
import { visitor } from '../support/visitor.js';

const sample = JSON.parse(readFileSync(new URL('version-2.json', import.meta.url), 'utf8'));
const baseUrl = 'http://127.0.0.1:3000';
const browserWith = (host, cookies) => {
  travel(sample.writtenAt + 5000 - Date.now());
  return visitor(host.url, {}, new Map(cookies));
};

it.each(sample.attempts)(
  'finishes an attempt from its cookies, and lands on its link (%#)',
  async ({ query, place }) => {
    const host = await startHost({ baseUrl });
    const browser = browserWith(host, sample.cookies);
    const callback = host.simulator.authorize(`${host.simulator.url}/idshub/authorize${query}`);
    expect((await browser.get(callback)).headers.location).toBe(place);
  },
);

it.each([
  ['national', 'kept'],
  ['resident', null],
])("knows whose keys a timed-out session of the host's holds, when %s signs in", async (person, basket) => {
  const store = Object.assign(new session.MemoryStore(), { sessions: { ...sample.hostSessions } });
  const routes = (app) => app.get('/basket', (req, res) => res.json(req.session.basket ?? null));
  const before = (app) => app.use(hostSession({ store }));
  const host = await startHost({ baseUrl, before, routes, keepSession: ['basket'] });
  const browser = browserWith(host, sample.hostCookies);
  await host.simulator.signIn(browser, person);
  expect((await browser.get('/basket')).body).toBe(basket);
});

describeWith('redis-server', 'from Redis', () => {
  async function restored() {
    const redis = await testRedis();
    for (const command of sample.redis) await redis.command(...command);
    return { baseUrl, redisUrl: redis.url };
  }

  it('opens a session with its account, and a pending person with their wrong guesses', async () => {
    const host = await startAccountHost(await restored());
    expect(await accountOf(browserWith(host, sample.cookies))).toBe(7);
    const browser = browserWith(host, sample.pendingCookies);
    expect((await browser.post('/auth/account/link', { username: 'a', password: 'b' })).status).toBe(429);
    await browser.post('/auth/account/create');
    expect(await accountOf(browser)).toBe('new-0');
  });

  it('finishes a face check that had begun', async () => {
    const host = await startFaceHost(await restored());
    const browser = browserWith(host, sample.cookies);
    const callback = host.simulator.authorize(`${host.simulator.url}/idshub/authorize${sample.faceQuery}`);
    await browser.get((await browser.get(callback)).headers.location);
    expect(host.done).toEqual([PAYMENT]);
  });
});
