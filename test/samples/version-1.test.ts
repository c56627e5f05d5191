// What format version 1 wrote, for fictional people under the tests' secret. It must always open: never regenerate it.
import { readFileSync } from 'node:fs';
import session from 'express-session';
import { expect, it, onTestFinished } from 'vitest';
import { openSpp } from '../../src/services/index.js';
import { SECRET, startSite } from '../support/apps.js';
import { travel } from '../support/clock.js';
import { PAYMENT, startFaceSite } from '../support/face.js';
import { describeWith } from '../support/programs.js';
import { PEOPLE } from '../support/simulator.js';
import { testRedis } from '../support/test-redis.js';
import { visitor } from '../support/visitor.js';

const sample = JSON.parse(readFileSync(new URL('version-1.json', import.meta.url), 'utf8'));
const baseUrl = 'http://127.0.0.1:3000';
const browserWith = (site, cookies) => {
  travel(sample.writtenAt + 5000 - Date.now());
  return visitor(site.url, {}, new Map(cookies));
};

it("opens a sign-in in the application's own session", async () => {
  const store = Object.assign(new session.MemoryStore(), { sessions: { ...sample.hostSessions } });
  const before = (app) =>
    app.use(session({ secret: 'host', store, resave: false, saveUninitialized: false }));
  const site = await startSite({ baseUrl, before });
  expect(await browserWith(site, sample.hostCookies).who()).toBe(PEOPLE.resident.uuid);
});

it('finishes an attempt from its cookie', async () => {
  const site = await startSite({ baseUrl });
  const browser = browserWith(site, sample.cookies);
  const callback = site.simulator.authorize(`${site.simulator.url}/idshub/authorize${sample.authorizeQuery}`);
  expect((await browser.get(callback)).headers.location).toBe('/private');
});

describeWith('redis-server', 'from Redis', () => {
  async function restored() {
    const redis = await testRedis();
    for (const command of sample.redis) await redis.command(...command);
    return redis.url;
  }

  it('opens a session whole, and ends it by uuid', async () => {
    const show = ({ uaePass: { claims, data, accessToken }, session: { note } }, res) =>
      res.json({ claims, data, accessToken, note });
    const site = await startSite({
      baseUrl,
      redisUrl: await restored(),
      routes: (app) => app.get('/all', show),
    });
    const browser = browserWith(site, sample.cookies);
    expect((await browser.get('/all')).body).toMatchObject({
      claims: { idn: '784190000000011' },
      data: { account: 7 },
      accessToken: expect.any(String),
      note: 'kept',
    });
    await site.auth.endSessions(await browser.who());
    expect(await browser.who()).toBe(401);
  });

  it('honours a face check that has passed', async () => {
    const site = await startFaceSite({ baseUrl, redisUrl: await restored() });
    await browserWith(site, sample.cookies).get(sample.confirmationUrl);
    expect(site.done).toEqual([PAYMENT]);
  });

  it("opens a service's token and its pause", async () => {
    const options = {
      baseUrl: 'https://spp.example/api/v2/spp',
      clientSecret: 'sample',
      secret: SECRET,
      redisUrl: await restored(),
    };
    const [held, paused] = ['with-token', 'paused'].map((clientId) =>
      openSpp({ ...options, clientId, fetch: () => expect.unreachable() }),
    );
    onTestFinished(() => [held, paused].forEach((service) => service.close()));
    expect([await held.token(), (await held.tokenInfo()).scopes]).toEqual([
      'sample-token',
      ['individual:read'],
    ]);
    await expect(paused.token()).rejects.toMatchObject({ code: 'rate_limited', status: 429 });
  });
});
