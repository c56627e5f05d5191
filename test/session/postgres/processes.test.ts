import { expect, it } from 'vitest';
import { SECRET, startHost } from '../../support/apps.js';
import { PAYMENT, startFaceHost } from '../../support/face.js';
import { describeWith } from '../../support/programs.js';
import { PEOPLE, testSimulator } from '../../support/simulator.js';
import { suitePostgres } from '../../support/test-postgres.js';

const { national } = PEOPLE;

describeWith('postgres', 'processes that share PostgreSQL', () => {
  const postgres = suitePostgres();

  /** Two instances behind one address. `second` changes the options of the second. */
  async function startPair(second, start = startHost) {
    const simulator = await testSimulator();
    const shared = { simulator, postgres: postgres.url, baseUrl: 'http://127.0.0.1:3000' };
    return { simulator, a: await start(shared), b: await start({ ...shared, ...second }) };
  }

  it('finishes on one a sign-in that the other began, and signs out of both at once', async () => {
    const { a, b } = await startPair();
    const browser = a.visitor();
    await browser.at(b.url).get(await a.begin(browser));
    const kept = browser.copy();
    const before = await kept.who();
    await browser.at(b.url).post('/auth/logout');
    expect({ before, after: await kept.who() }).toEqual({ before: national.uuid, after: 401 });
  });

  it('refuses on one a state that the other has used', async () => {
    const { a, b, simulator } = await startPair();
    const browser = a.visitor();
    const { location } = (await browser.get('/auth/login')).headers;
    const kept = browser.copy(b.url);
    await browser.get(simulator.authorize(location));
    const { status } = await kept.get(simulator.authorize(location));
    expect({ status, who: await kept.who() }).toEqual({ status: 400, who: 401 });
  });

  it('honours a face confirmation once between them', async () => {
    const { a, b } = await startPair({}, startFaceHost);
    const browser = await a.signedIn();
    const url = await a.pass(browser);
    await Promise.all([a, b, a, b].map((app) => browser.copy(app.url).get(url)));
    expect([...a.done, ...b.done]).toEqual([PAYMENT]);
  });

  it('keeps a session, and can end it, while the secret is being replaced', async () => {
    const { a, b } = await startPair({ secret: ['a new one', SECRET] });
    const browser = await a.signedIn();
    const before = await browser.at(b.url).who();
    await b.auth.endSessions(national.uuid);
    expect({ before, after: await browser.who() }).toEqual({ before: national.uuid, after: 401 });
  });

  it("neither honours nor ends another app's session in the same table", async () => {
    const { a, b } = await startPair({ baseUrl: 'http://127.0.0.1:3000/admin' });
    const browser = await a.signedIn();
    await b.auth.endSessions(national.uuid);
    expect({ there: await browser.copy(b.url).who(), here: await browser.who() }).toEqual({
      there: 401,
      here: national.uuid,
    });
  });
});
