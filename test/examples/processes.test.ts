import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { startSimulator } from 'express-uaepass/simulator';
import { beforeAll, expect, it, onTestFinished } from 'vitest';
import { folderWith } from '../support/cli.js';
import { describeWith } from '../support/programs.js';
import { testRedis } from '../support/test-redis.js';
import { visitor } from '../support/visitor.js';
import { accountNumber, credentials, sampleDatabase, SECRET } from './portal.js';

const MAIN = 'examples/portal/dist/main.js';
const SLOW = 120_000;
const node = (...args) => promisify(execFile)(process.execPath, args);

// As `npm run portal` does. It is also the example's type check.
beforeAll(() => node('node_modules/typescript/bin/tsc', '-p', 'examples/portal'), SLOW);

async function start(args, env = {}) {
  const child = spawn(process.execPath, args, { env });
  const closed = once(child, 'close');
  const kill = () => (child.kill('SIGKILL'), closed);
  onTestFinished(kill);
  let output = '';
  const url = await new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (chunk) => {
        const opened = /Open (\S+)\n/.exec((output += chunk));
        if (opened) resolve(opened[1]);
      });
    }
    closed.then(() => reject(new Error(`It ended first: ${output}`)));
  });
  return { url, kill };
}

it('names the use cases when given one that does not exist', async () => {
  await expect(node(MAIN, '1.3.2')).rejects.toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^There is no use case "1.3.2".*1.1.1, .*1.3.1.\n$/),
  });
});

it('keeps a link and a sign-up when it is killed and started again', { timeout: SLOW }, async () => {
  const env = { PORT: '0', PORTAL_DATABASE: join(folderWith(), 'new', 'portal.db') };
  async function signIn({ url }, person) {
    const browser = visitor(url);
    const { location } = (await browser.get('/auth/login')).headers;
    const simulator = visitor(new URL(location).origin);
    const page = (await simulator.get(location)).headers.location;
    await browser.get((await simulator.post(page, { person })).headers.location);
    return browser;
  }

  const first = await start([MAIN, '1.2.2'], env);
  expect((await visitor(first.url).get('/')).text).toContain('1.2.2');
  await (await signIn(first, 'national')).post('/auth/account/link', credentials('basic'));
  await (await signIn(first, 'visitor')).post('/auth/account/create');
  await first.kill();

  const second = await start([MAIN, '1.2.2'], env);
  expect(await accountNumber(await signIn(second, 'national'))).toBe('4');
  expect(await accountNumber(await signIn(second, 'visitor'))).toBe('7');
  expect(await accountNumber(await signIn(second, 'resident'))).toBeUndefined();
});

describeWith('redis-server', 'two processes on one database', () => {
  it('end each race with exactly one link, and both honour an unlinking', { timeout: SLOW }, async () => {
    const [{ file, db, links }, redis, simulator] = await Promise.all([
      sampleDatabase(),
      testRedis(),
      startSimulator(),
    ]);
    onTestFinished(() => simulator.close());
    const baseUrl = 'http://localhost:3000';
    const options = { ...simulator.options, baseUrl, secret: SECRET, redisUrl: redis.url };
    const args = ['test/examples/portal-process.js', JSON.stringify({ file, options })];
    const urls = (await Promise.all([start(args), start(args)])).map(({ url }) => url);

    const browsers = (...people) =>
      Promise.all(
        people.map(async (person, index) => {
          const browser = visitor(urls[index], { origin: baseUrl });
          await simulator.signIn(browser, person);
          return browser;
        }),
      );
    const tabs = async (person) => {
      const [browser] = await browsers(person);
      return urls.map((url) => browser.copy(url));
    };
    /** Posts from both at once. Gives the statuses and the links, and undoes those for the next race. */
    async function race(both, way, forms = []) {
      const replies = await Promise.all(
        both.map((one, index) => one.post(`/auth/account/${way}`, forms[index])),
      );
      const numbers = new Set(await Promise.all(both.map(accountNumber)));
      numbers.delete(undefined);
      expect(numbers.size).toBe(1);
      const outcome = [...replies.map(({ status }) => status).sort(), ...(await links())];
      await db.query([
        'DELETE FROM accounts WHERE username IS NULL',
        "UPDATE accounts SET uaepass_uuid = NULL WHERE username != 'taken'",
      ]);
      return outcome;
    }
    const basic = [credentials('basic'), credentials('basic')];
    const [sameChoice, eachChoice] = [3, 2].map((account) => [{ account }, { account: 3 }]);
    const either = expect.stringMatching(/^resident/);

    expect(await race(await browsers('visitor', 'unverified'), 'link', basic)).toEqual([303, 409, 'basic']);
    // The same form from the same browser is a second click: it links nothing again, and gets the same session.
    expect(await race(await tabs('visitor'), 'link', basic)).toEqual([303, 303, 'basic']);
    // These hash no password, so the two writes come closer together.
    for (let round = 0; round < 3; round++) {
      const twins = await browsers({ idn: '784190000000022' }, { idn: '784190000000022' });
      expect(await race(twins, 'choose', sameChoice)).toEqual([303, 409, 'resident-shop']);
      expect(await race(await tabs('resident'), 'choose', eachChoice)).toEqual([303, 400, either]);
      expect(await race(await browsers('resident', 'resident'), 'choose', eachChoice)).toEqual([
        303,
        409,
        either,
      ]);
      expect(await race(await tabs('visitor'), 'create')).toEqual([303, 303, null]);
      expect(await race(await browsers('visitor', 'visitor'), 'create')).toEqual([303, 303, null]);
    }

    const [here, there] = await browsers('national', 'national');
    expect([await accountNumber(there), await links()]).toEqual(['1', ['national']]);
    expect((await here.post('/account/unlink')).headers.location).toBe('/auth/logout');
    expect([await accountNumber(there), await links()]).toEqual([undefined, []]);
  });
});
