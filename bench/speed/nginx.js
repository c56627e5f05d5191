import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { freePort } from '../../test/support/free-port.js';
import { Connection } from '../support/connection.js';

/** The example's nginx.conf in front of a gateway. nginx plays the app too, and answers with the uuid that it was given. */
export async function startNginx(gatewayPort) {
  const [port, appPort] = [await freePort(), await freePort()];
  const folder = mkdtempSync(join(tmpdir(), 'uaepass-bench-'));
  const app = `server { listen 127.0.0.1:${appPort}; add_header Seen $http_uaepass_uuid; return 200 ok; }`;
  const config = readFileSync(new URL('../../examples/gateway/nginx.conf', import.meta.url), 'utf8')
    .replace(':3000;', `:${gatewayPort};`)
    .replace(':8000;', `:${appPort}; keepalive 32;`)
    .replace(/default +close;/, 'default "";')
    .replace(':8080;', `:${port};`)
    .replace('http {', `http { keepalive_requests 1000000; ${app}`);
  writeFileSync(join(folder, 'nginx.conf'), config);
  const child = spawn(
    'nginx',
    ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr', '-g', 'daemon off; master_process off;'],
    {
      env: { PATH: `${process.env.PATH}:/usr/sbin` },
      stdio: 'inherit',
    },
  );
  const connection = new Connection(port);
  while (!(await connection.send('/').catch(() => delay(20)))) {
    if (child.exitCode !== null) throw new Error('nginx did not start.');
  }
  connection.close();
  async function stop() {
    if (child.kill()) await once(child, 'exit');
    rmSync(folder, { recursive: true, force: true });
  }
  return { port, stop };
}
