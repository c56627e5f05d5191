import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { SECRET } from '../support/apps.js';
import { folderWith, serve } from '../support/cli.js';
import { freePort } from '../support/free-port.js';
import { describeWith, programs } from '../support/programs.js';
import { PEOPLE, testSimulator } from '../support/simulator.js';
import { testRedis } from '../support/test-redis.js';
import { visitor } from '../support/visitor.js';

const USERS = 6;
const until = (condition) => vi.waitUntil(condition, { timeout: 30_000, interval: 20 });

/** nginx on the guide's lines, but with no retries, which could hide a lost request. */
async function startNginx(ports) {
  const [, guide] = /```nginx\n([^]*?)```/.exec(readFileSync('docs/deploy.md', 'utf8'));
  const site = guide
    .replace(/(?<=:)(8080|3001|3002)\b/g, (port) => ports[port])
    .replace(
      /proxy_next_upstream .*/,
      'proxy_next_upstream off; add_header X-Served-By $upstream_addr always;',
    );
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (use) => `${use}_temp_path ${use};`,
  );
  const folder = folderWith({
    'nginx.conf': `daemon off; pid nginx.pid; events {} http { access_log off; ${temporary.join(' ')} include site.conf; }`,
    'site.conf': site,
  });
  chmodSync(folder, 0o755); // Under root, nginx's workers are another user.
  const child = spawn(programs.nginx, ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'], {
    stdio: 'ignore',
  });
  const closed = once(child, 'close');
  onTestFinished(() => child.kill() && closed);

  /** Reloads it with this port marked down, or with none. */
  return (port) => {
    writeFileSync(join(folder, 'site.conf'), site.replace(`:${port};`, `:${port} down;`));
    child.kill('SIGHUP');
  };
}

describeWith(['nginx', 'redis-server'], 'two processes behind nginx', () => {
  it('are replaced in turn under load, and no request or session is lost', async () => {
    const ports = { 8080: await freePort(), 3001: await freePort(), 3002: await freePort() };
    const url = `http://127.0.0.1:${ports[8080]}`;
    const [simulator, redis] = [await testSimulator(), await testRedis({ durable: false })];
    const env = {
      ...{ BASE_URL: url, TRUST_PROXY: '1', RATE_LIMIT: '0', UAEPASS_URL: simulator.url },
      ...{ REDIS_URL: redis.url, SESSION_SECRET: SECRET, SHUTDOWN_DELAY_SECONDS: '3' },
    };
    const start = (port) => serve({ env: { ...env, PORT: port } });
    const processes = await Promise.all([start(ports[3001]), start(ports[3002])]);
    const takeOut = await startNginx(ports);
    await until(() =>
      fetch(`${url}/readyz`).then(
        ({ ok }) => ok,
        () => false,
      ),
    );
    const stayer = visitor(url);
    await simulator.signIn(stayer, 'resident');

    const expected = {
      landed: '/profile',
      who: PEOPLE.national.uuid,
      signOut: 303,
      after: 401,
      stayer: PEOPLE.resident.uuid,
    };
    const journeys = [];
    let servedBy = new Set();
    let running = true;
    onTestFinished(() => void (running = false));
    async function journey() {
      const browser = visitor(url);
      const { headers } = await simulator.signIn(browser, 'national');
      const who = await browser.who();
      const signOut = await browser.post('/auth/logout', undefined, { origin: url });
      for (const reply of [headers, signOut.headers]) servedBy.add(reply['x-served-by']);
      return {
        landed: headers.location,
        who,
        signOut: signOut.status,
        after: await browser.who(),
        stayer: await stayer.who(),
      };
    }
    const load = Array.from({ length: USERS }, async () => {
      while (running) journeys.push(await journey().catch((error) => error.message));
    });

    const exitCodes = [];
    for (const old of processes) {
      await until(() => servedBy.size === 2);
      // The harder order: the balancer learns only from /readyz that the process is leaving.
      old.child.kill('SIGTERM');
      await until(async () => (await visitor(old.url).get('/readyz')).status === 503);
      takeOut(old.port);
      exitCodes.push((await old.done).code);
      await start(old.port);
      servedBy = new Set();
      takeOut(undefined);
    }
    await until(() => servedBy.size === 2);
    running = false;
    await Promise.all(load);

    expect(journeys.length).toBeGreaterThan(USERS);
    const failed = journeys.filter((result) => JSON.stringify(result) !== JSON.stringify(expected));
    expect({ failed, exitCodes }).toEqual({ failed: [], exitCodes: [0, 0] });
  }, 120_000);
});
