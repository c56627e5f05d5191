// What format version 3 wrote, for fictional people under the tests' secret. It must always open: never regenerate it.
import { readFileSync } from 'node:fs';
import session from 'express-session';
import { expect, it } from 'vitest';
import { accountOf, startAccountSite } from '../support/accounts.js';
import { travel } from '../support/clock.js';
import { describeWith } from '../support/programs.js';
import { applicationSession } from '../support/session-kinds.js';
import { testRedis } from '../support/test-redis.js';
import { visitor } from '../support/visitor.js';

const sample = JSON.parse(readFileSync(new URL('version-3.json', import.meta.url), 'utf8'));

describeWith('redis-server', "from Redis and the application's session", () => {
  async function restore(cookies) {
    const redis = await testRedis();
    for (const command of sample.redis) await redis.command(...command);
    const store = Object.assign(new session.MemoryStore(), { sessions: { ...sample.applicationSessions } });
    const before = (app) => app.use(applicationSession({ store }));
    const site = await startAccountSite({ baseUrl: 'http://127.0.0.1:3000', redisUrl: redis.url, before });
    await site.auth.isReady();
    travel(sample.writtenAt + 1000 - Date.now());
    return { site, store, browser: visitor(site.url, {}, new Map(cookies)) };
  }

  it('opens a session, and the cookie that says where it lives', async () => {
    const { store, browser } = await restore(sample.cookies);
    expect(await accountOf(browser)).toBe('new-0');
    store.emit('disconnect');
    expect(await browser.who()).toBe(500);
  });

  it("answers a second click from the first one's outcome", async () => {
    const { site, browser } = await restore(sample.secondClickCookies);
    await browser.post('/auth/account/create');
    expect({ account: await accountOf(browser), calls: site.calls }).toEqual({ account: 'new-0', calls: [] });
  });

  it('opens a pending person', async () => {
    const { browser } = await restore(sample.pendingCookies);
    await browser.post('/auth/account/create');
    expect(await accountOf(browser)).toBe('new-0');
  });

  it("honours a cancelled attempt's tombstone", async () => {
    const { site, browser } = await restore(sample.cancelled.cookies);
    await browser.get(
      site.simulator.authorize(`${site.simulator.url}/idshub/authorize${sample.cancelled.query}`),
    );
    expect(site.lastCode()).toBe('sign_in_required');
  });
});
