import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { folderWith, runCli, serve, startCli } from '../../support/cli.js';
import { freePort } from '../../support/free-port.js';
import { testSimulator } from '../../support/simulator.js';
import { visitor } from '../../support/visitor.js';

const LOGGER = new URL('../../../dist/cli/serve/logger.js', import.meta.url).href;
/** Three times what may wait for a stalled reader. */
const FLOOD = `for (let n = 0; n < 2400; n++) logger.info({ n }, 'م'.repeat(5000));`;

const linesIn = (log) =>
  log
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
const upTo = (count) => Array.from({ length: count }, (_, n) => n);

function opened(path) {
  const fd = openSync(path, 'a');
  onTestFinished(() => closeSync(fd));
  return fd;
}

/** Runs `code` in a process that has `logger` and `output`. Nothing reads its standard output until the test does. */
function logging(code, { stdout = 'pipe', shell = '' } = {}) {
  const program = `const { logger, output } = await (await import('${LOGGER}')).createLogger('info'); ${code}`;
  const command = ['-c', `${shell} exec "$@"`, 'sh', process.execPath, '--input-type=module', '-e', program];
  const child = spawn('sh', command, { stdio: ['pipe', stdout, 'pipe'] });
  onTestFinished(() => void child.kill('SIGKILL'));
  child.said = '';
  child.stderr.on('data', (chunk) => (child.said += chunk));
  return child;
}

describe('20 events in one tick, then SIGKILL', () => {
  const code = `for (let n = 0; n < 20; n++) logger.info({ n }); process.kill(process.pid, 'SIGKILL');`;

  it('all reach a pipe', async () => {
    expect(linesIn(await text(logging(code).stdout)).map(({ n }) => n)).toEqual(upTo(20));
  });

  it('all reach a file', async () => {
    const file = join(folderWith(), 'log');
    await once(logging(code, { stdout: opened(file) }), 'close');
    expect(linesIn(readFileSync(file, 'utf8')).map(({ n }) => n)).toEqual(upTo(20));
  });
});

describe('a reader that stalls', () => {
  it('gets whole lines in order when it returns, and then the size of the gap', async () => {
    const child = logging(`${FLOOD} console.error('flooded'); await output.close();
      await process.stdin.toArray(); logger.info('after'); await output.close();`);
    await vi.waitUntil(() => child.said.includes('flooded'), 20_000);
    const log = text(child.stdout);
    await vi.waitUntil(() => child.said.includes('since the start'), 20_000);
    child.stdin.end();

    const lines = linesIn(await log);
    const kept = lines.slice(0, -2).map(({ n }) => n);
    expect(kept.length).toBeGreaterThan(800);
    expect(kept).toEqual(upTo(kept.length));
    expect(lines.slice(-2)).toMatchObject([
      { level: 'error', msg: 'log_lines_lost', lost: 2400 - kept.length },
      { msg: 'after' },
    ]);
    expect(child.said.match(/has stalled/g)).toHaveLength(1);
  });

  it('does not hold up the exit', async () => {
    const child = logging(`${FLOOD} await output.close();`);
    const [[code]] = await Promise.all([once(child, 'exit'), once(child.stderr, 'end')]);
    expect({ code, said: child.said }).toEqual({
      code: 0,
      said: expect.stringMatching(/lost since the start: 2[34]\d\d\./),
    });
  });
});

it('resumes on a line of its own when a file has room again', async () => {
  const file = join(folderWith(), 'log');
  // The limit cuts the first line short, as a disk that fills does.
  const code = `for (let n = 0; n < 3; n++) logger.info('x'.repeat(2000));
    (await import('node:fs')).ftruncateSync(1, 10); logger.info('after');`;
  await once(logging(code, { stdout: opened(file), shell: 'ulimit -f 1;' }), 'close');
  const [torn, ...rest] = readFileSync(file, 'utf8').split('\n');
  expect({ torn, rest: linesIn(rest.join('\n')) }).toMatchObject({
    torn: '{"level":"',
    rest: [{ lost: 3 }, { msg: 'after' }],
  });
});

it('serves on when its reader has gone, and says so once', async () => {
  const simulator = await testSimulator();
  const { url, child, done } = await serve({ env: { UAEPASS_URL: simulator.url } });
  await once(child.stdout.destroy(), 'close');
  expect((await simulator.signIn(visitor(url))).headers.location).toBe('/profile');
  child.kill('SIGTERM');
  const { code, stderr } = await done;
  expect({ code, stderr }).toEqual({
    code: 0,
    stderr: expect.stringMatching(/^.*\(EPIPE\).*\n.*since the start: 3\.\n$/),
  });
});

describe.runIf(existsSync('/dev/full'))('on a full disk', () => {
  it.each([
    ['standard output', false],
    ['standard error too', true],
  ])(
    'with %s there, it signs people in, counts the lines lost, and stops at SIGTERM',
    async (_title, both) => {
      const [simulator, port, metricsPort, full] = [
        await testSimulator(),
        await freePort(),
        await freePort(),
        opened('/dev/full'),
      ];
      const { child, done } = startCli(['serve'], {
        env: { PORT: port, METRICS_PORT: metricsPort, UAEPASS_URL: simulator.url },
        stdio: ['ignore', full, both ? full : 'pipe'],
      });
      const browser = visitor(`http://127.0.0.1:${port}`);
      await vi.waitFor(() => browser.get('/healthz'), 20_000);
      expect((await simulator.signIn(browser)).headers.location).toBe('/profile');
      expect((await browser.get('/readyz')).status).toBe(200);
      expect(await (await fetch(`http://127.0.0.1:${metricsPort}/metrics`)).text()).toMatch(
        /^uaepass_log_lines_lost_total 3$/m,
      );
      child.kill('SIGTERM');
      const { code, stderr } = await done;
      expect({ code, mentions: stderr.split('ENOSPC').length - 1 }).toEqual({
        code: 0,
        mentions: both ? 0 : 1,
      });
    },
  );

  it('fails a command whose result is its output', async () => {
    expect(await runCli(['messages'], { stdio: ['ignore', opened('/dev/full'), 'pipe'] })).toMatchObject({
      code: 1,
      stderr: 'Standard output cannot be written (ENOSPC).\n',
    });
  });
});
