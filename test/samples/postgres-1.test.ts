// PostgreSQL's first table and its rows, for fictional people under the tests' secret. It must always open: never regenerate it.
import { readFileSync } from 'node:fs';
import session from 'express-session';
import { beforeEach, expect, it } from 'vitest';
import { accountOf, startAccountSite } from '../support/accounts.js';
import { startSite } from '../support/apps.js';
import { travel } from '../support/clock.js';
import { describeWith } from '../support/programs.js';
import { applicationSession } from '../support/session-kinds.js';
import { PEOPLE } from '../support/simulator.js';
import { suitePostgres } from '../support/test-postgres.js';
import { visitor } from '../support/visitor.js';

const sample = JSON.parse(readFileSync(new URL('postgres-1.json', import.meta.url), 'utf8'));

describeWith('postgres', 'from PostgreSQL', () => {
  const postgres = suitePostgres();
  const options = () => ({ baseUrl: 'http://127.0.0.1:3000', postgres: postgres.url });

  function browserWith(app, cookies) {
    travel(sample.writtenAt + 5000 - Date.now());
    return visitor(app.url, {}, new Map(cookies));
  }

  beforeEach(async () => {
    await postgres.query(sample.table);
    // The server's clock cannot travel, so each row gets the time that it had left.
    await postgres.query(
      `INSERT INTO uaepass_store
      SELECT key, value, number, person, now() + (expires_at - $2)
      FROM json_populate_recordset(NULL::uaepass_store, $1)`,
      [JSON.stringify(sample.rows), new Date(sample.writtenAt)],
    );
  });

  it('opens a session with its account and its data, and ends it with the rest of that person', async () => {
    const routes = (app) => app.get('/basket', (req, res) => res.json(req.session.basket));
    const app = await startAccountSite({ ...options(), routes });
    const browser = browserWith(app, sample.cookies);
    const opened = { account: await accountOf(browser), basket: (await browser.get('/basket')).body };
    const listed = (await app.auth.listSessions(PEOPLE.national.uuid)).length;
    await app.auth.endSessions(PEOPLE.national.uuid);
    expect({ ...opened, listed, afterwards: await browser.who() }).toEqual({
      account: 7,
      basket: 'سلة',
      listed: 1,
      afterwards: 401,
    });
  });

  it('opens a pending person, with their wrong guesses', async () => {
    const browser = browserWith(await startAccountSite(options()), sample.pendingCookies);
    const { status } = await browser.post('/auth/account/link', { username: 'a', password: 'b' });
    await browser.post('/auth/account/create');
    expect({ status, account: await accountOf(browser) }).toEqual({ status: 429, account: 'new-0' });
  });

  it("knows which sign-ins have ended in the application's own session", async () => {
    const store = Object.assign(new session.MemoryStore(), { sessions: { ...sample.applicationSessions } });
    const app = await startSite({ ...options(), before: (app) => app.use(applicationSession({ store })) });
    const who = (name) => browserWith(app, sample.applicationCookies[name]).who();
    expect({ live: await who('live'), signedOut: await who('signedOut'), ended: await who('ended') }).toEqual(
      {
        live: PEOPLE.national.uuid,
        signedOut: 401,
        ended: 401,
      },
    );
  });
});
