import { expect, it } from 'vitest';
import { SECRET, startSite } from '../../support/apps.js';
import { serve } from '../../support/cli.js';
import { PAYMENT, startFaceSite } from '../../support/face.js';
import { describeWith } from '../../support/programs.js';
import { PEOPLE, testSimulator } from '../../support/simulator.js';
import { suitePostgres } from '../../support/test-postgres.js';
import { visitor } from '../../support/visitor.js';

const { national } = PEOPLE;

describeWith('postgres', 'processes that share PostgreSQL', () => {
  const postgres = suitePostgres();

  /** Two instances behind one address. `second` changes the options of the second. */
  async function startPair(second, start = startSite) {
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
    const { a, b } = await startPair({}, startFaceSite);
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

  it('keeps a sign-in across a restart of the web app, and counts its calls in the metrics', async () => {
    const simulator = await testSimulator();
    const env = {
      BASE_URL: 'http://127.0.0.1:3000',
      UAEPASS_URL: simulator.url,
      SESSION_POSTGRES_URL: postgres.url,
      SESSION_SECRET: SECRET,
      METRICS_PORT: '0',
    };
    const first = await serve({ env });
    const browser = visitor(first.url);
    await simulator.signIn(browser);
    first.child.kill('SIGTERM');
    const { code } = await first.done;

    const second = await serve({ env });
    const who = await browser.at(second.url).who();
    const [, metricsUrl] = await second.printed(/Metrics are at ([^"]+)/);
    expect({ code, who, metrics: await (await fetch(metricsUrl)).text() }).toEqual({
      code: 0,
      who: national.uuid,
      metrics: expect.stringContaining('seconds_count{target="postgres",operation="read"} 1'),
    });
  });
});
