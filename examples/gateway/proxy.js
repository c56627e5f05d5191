import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';

const nginx = (file) => ({
  file,
  command: (folder) => ['nginx', '-p', folder, '-c', file, '-e', 'stderr', '-g', 'daemon off;'],
});
const PROXIES = {
  nginx: nginx('nginx.conf'),
  'nginx-php': nginx('nginx-php.conf'),
  caddy: { file: 'Caddyfile', command: () => ['caddy', 'run', '--config', 'Caddyfile'] },
};

/**
 * Runs nginx or Caddy on a file beside this one, with `ports` in place of its own and any other change that `edit`
 * makes. Gives a function that stops it.
 */
export function startProxy(name, ports, edit = (config) => config) {
  const { file, command } = PROXIES[name];
  const replacing = { 8080: ports.proxy, 3000: ports.gateway, 8000: ports.app, 9000: ports.app };
  const config = edit(readFileSync(new URL(file, import.meta.url), 'utf8'));
  const files = { [file]: config.replace(/(?<=:)(8080|3000|8000|9000)\b/g, (port) => replacing[port]) };
  return startProgram(command, { files, port: ports.proxy });
}

/** Runs a server in a new folder that holds `files`, and waits until it listens. Gives a function that stops it. */
export async function startProgram(command, { files = {}, port }) {
  const folder = mkdtempSync(join(tmpdir(), 'uaepass-proxy-'));
  chmodSync(folder, 0o755); // Under root, nginx's workers are another user.
  for (const [file, text] of Object.entries(files)) writeFileSync(join(folder, file), text);

  const [program, ...args] = command(folder);
  const env = { PATH: `${process.env.PATH}:/usr/sbin`, HOME: folder };
  const child = spawn(program, args, { cwd: folder, env, stdio: ['ignore', 'ignore', 'pipe'] });
  let said = '';
  let running = true;
  child.stderr.on('data', (chunk) => (said = (said + chunk).slice(-2000)));
  const ended = once(child, 'close')
    .catch(() => (said = 'Is it installed? On Debian: apt-get install nginx-light caddy'))
    .then(() => {
      running = false;
      rmSync(folder, { recursive: true, force: true });
    });

  while (running && !(await isListening(port))) await setTimeout(25);
  if (!running) throw new Error(`${program} did not start. ${said}`);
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
