import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { describe, expect, it } from 'vitest';
import { runCli, serve, startCli } from '../support/cli.js';
import { freePort } from '../support/free-port.js';
import { listen } from '../support/servers.js';
import { gate, PEOPLE, testSimulator } from '../support/simulator.js';
import { visitor } from '../support/visitor.js';

/** Signs in through the simulator's own page, as for a simulator in another process. */
async function signInByPage(browser, person) {
  const { location } = (await browser.get('/auth/login?moved=1')).headers;
  const atSimulator = visitor(new URL(location).origin);
  const page = (await atSimulator.get(location)).headers.location;
  return browser.get((await atSimulator.post(page, { person })).headers.location);
}

describe('usage', () => {
  it('prints its help and version', async () => {
    expect(await runCli(['--help'])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('token <service>'),
    });
    const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
    expect(await runCli(['--version'])).toEqual({ code: 0, stdout: `${version}\n`, stderr: '' });
  });

  it.each([
    '',
    'srve',
    'serve --prot 1',
    'serve --port 1',
    'serve now',
    'token',
    'token horus',
    'simulator --port x',
    'doctor --settings absent',
  ])('exits with 2 and no stack trace for "%s"', async (line) => {
    expect(await runCli(line.split(' ').filter(Boolean))).toEqual({
      code: 2,
      stdout: '',
      stderr: expect.stringMatching(/^(?![^]*\n +at )./),
    });
  });
});

it.each([
  ['serve --port 8080', 'PORT=8080 express-uaepass serve'],
  ['gateway --client-secret=hunter2', 'UAEPASS_CLIENT_SECRET=<value> express-uaepass gateway'],
])('says what to type in place of "%s"', async (line, advice) => {
  expect(await runCli(line.split(' '))).toMatchObject({ code: 2, stderr: expect.stringContaining(advice) });
});

it("runs doctor beside another app's .env, with the client secret in a file", async () => {
  const { url } = await testSimulator({ clients: [{ id: 'mine', secret: 'hunter2' }] });
  const ours = `UAEPASS_ENV=simulator\nUAEPASS_URL=${url}\nUAEPASS_CLIENT_ID=mine\nUAEPASS_CLIENT_SECRET_FILE=key`;
  const theirs = 'LOG_LEVEL=verbose\nport=1\nPEM="a\nb"\nSESSION_SECRET_FILE=absent';
  const { code, stdout } = await runCli(['doctor'], {
    files: { '.env': `${theirs}\n${ours}`, key: 'hunter2\n' },
  });
  expect([code, stdout]).toEqual([0, expect.stringMatching(/^warn +LOG_LEVEL[^]*secret of mine is right/m)]);
});

describe('serve', () => {
  it('runs the whole demo with no settings, and logs JSON in UTC', async () => {
    const { url, printed, output } = await serve();
    const browser = visitor(url);
    expect((await signInByPage(browser, 'national')).headers.location).toBe('/profile');
    expect((await browser.get('/records')).text).toContain('1 January 1900');
    await printed(/sign_in.*\n/);
    expect(JSON.parse(output.stdout.split('\n')[2])).toMatchObject({
      level: 'info',
      time: expect.stringMatching(/Z$/),
      uuid: PEOPLE.national.uuid,
    });
  });

  it('leads to staging with the trial client under --environment staging, whatever .env says', async () => {
    const { url } = await serve({
      args: ['--environment', 'staging'],
      files: { '.env': 'UAEPASS_ENV=simulator' },
    });
    const { location } = (await visitor(url).get('/auth/login?moved=1')).headers;
    expect(location).toMatch(/^https:\/\/stg-id\.uaepass\.ae\/idshub\/authorize\?.*client_id=sandbox_stage/);
  });

  it('reads .env, and lets the real environment win', async () => {
    const { baseUrl } = await serve({ files: { '.env': 'PORT=wrong\r\nBASE_URL="http://localhost:1/app"' } });
    expect(baseUrl).toBe('http://localhost:1/app');
  });

  it('stops at a misspelt variable in .env', async () => {
    const { code, stderr } = await runCli(['serve'], { files: { '.env': 'UAEPASS_MINLEVEL=SOP3' } });
    expect([code, stderr]).toEqual([2, expect.stringContaining('UAEPASS_MINLEVEL is not a known variable')]);
  });

  it('exits with 1 and names PORT when the port is taken', async () => {
    const { code, stderr } = await runCli(['serve'], { env: { PORT: (await listen()).port } });
    expect([code, stderr]).toEqual([1, expect.stringMatching(/in use.*PORT/)]);
  });

  it('finishes a sign-in that is under way at SIGTERM, then exits, though a connection is left open', async () => {
    const [simulator, slow] = [await testSimulator(), gate()];
    const { url, port, child, done, printed } = await serve({ env: { UAEPASS_URL: simulator.url } });
    await once(
      connect(port, '127.0.0.1').on('error', () => {}),
      'connect',
    );
    simulator.answer('/token', slow.handler);
    const signingIn = simulator.signIn(visitor(url));
    await slow.reached;
    child.kill('SIGTERM');
    await printed(/Finishing/);
    slow.release();
    expect([(await signingIn).headers.location, (await done).code]).toEqual(['/profile', 0]);
  }, 20_000);
});

describe('simulator', () => {
  it('runs alone on a fixed port, with clients and people from a file', async () => {
    const port = await freePort();
    const config = {
      clients: [{ id: 'mine', secret: 'hunter2' }],
      people: { tester: { uuid: 'from-file', userType: 'SOP2' } },
    };
    const cli = startCli(['simulator', '--port', port, '--config', 'sim.json'], {
      files: { 'sim.json': JSON.stringify(config) },
    });
    await cli.printed(/Client: mine\n/);
    const app = await serve({
      env: {
        UAEPASS_URL: `http://127.0.0.1:${port}`,
        UAEPASS_CLIENT_ID: 'mine',
        UAEPASS_CLIENT_SECRET: 'hunter2',
      },
    });
    const browser = visitor(app.url);
    await signInByPage(browser, 'tester');
    expect(await browser.who()).toBe('from-file');
    cli.child.kill('SIGTERM');
    expect((await cli.done).code).toBe(0);
  });

  it('names what is wrong in the file', async () => {
    const { code, stderr } = await runCli(['simulator', '--config', 'sim.json'], {
      files: { 'sim.json': '{"clients":[{"id":"a"}]}' },
    });
    expect([code, stderr]).toEqual([2, expect.stringContaining('clients[0].secret')]);
  });
});

describe('token', () => {
  it.each([
    ['opencrvs', '/opencrvs-2/ping'],
    ['horus', '/horus/ping'],
    ['openspp', '/openspp/api/v2/spp/Individual'],
    ['ripple', '/ripple/ping'],
  ])('prints only a token that %s accepts', async (name, path) => {
    const { url } = await testSimulator();
    const { stdout, code } = await runCli(['token', name], { env: { UAEPASS_URL: url } });
    expect([
      code,
      (await visitor(url).get(path, { authorization: `Bearer ${stdout.slice(0, -1)}` })).status,
    ]).toEqual([0, 200]);
  });

  it('exits with 1, printing no token, when the service refuses', async () => {
    const { baseUrl } = (await testSimulator()).services.horus;
    const result = await runCli(['token', 'horus'], {
      env: { HORUS_URL: baseUrl, HORUS_CLIENT_ID: 'a', HORUS_CLIENT_SECRET: 'hunter2' },
    });
    expect(result).toEqual({
      code: 1,
      stdout: '',
      stderr: expect.stringMatching(/401122.*HORUS_CLIENT_SECRET/),
    });
  });
});
