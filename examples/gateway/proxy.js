import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';

const PROXIES = {
  nginx: ['nginx.conf', (folder) => ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr', '-g', 'daemon off;']],
  caddy: ['Caddyfile', () => ['run', '--config', 'Caddyfile']],
};

/** Runs nginx or Caddy on the file beside this one, with `ports` in place of its own. Gives a function that stops it. */
export async function startProxy(name, ports) {
  const [file, argumentsFor] = PROXIES[name];
  const folder = mkdtempSync(join(tmpdir(), 'uaepass-proxy-'));
  chmodSync(folder, 0o755); // Under root, nginx's workers are another user.
  const replacing = { 8080: ports.proxy, 3000: ports.gateway, 8000: ports.app };
  const config = readFileSync(new URL(file, import.meta.url), 'utf8');
  writeFileSync(
    join(folder, file),
    config.replace(/(?<=:)(8080|3000|8000)\b/g, (port) => replacing[port]),
  );

  const env = { PATH: `${process.env.PATH}:/usr/sbin`, HOME: folder };
  const child = spawn(name, argumentsFor(folder), { cwd: folder, env, stdio: ['ignore', 'ignore', 'pipe'] });
  let said = '';
  let running = true;
  child.stderr.on('data', (chunk) => (said = (said + chunk).slice(-2000)));
  const ended = once(child, 'close')
    .catch(() => (said = 'Is it installed? On Debian: apt-get install nginx-light caddy'))
    .then(() => {
      running = false;
      rmSync(folder, { recursive: true, force: true });
    });

  while (running && !(await isListening(ports.proxy))) await setTimeout(25);
  if (!running) throw new Error(`${name} did not start. ${said}`);
  return async () => {
    child.kill();
    await ended;
  };
}

export function isListening(port) {
  const socket = connect(port, '127.0.0.1');
  return once(socket, 'connect')
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}
