import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, openSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { freePort } from '../../test/support/free-port.js';
import { Connection } from './connection.js';

const file = (path) => fileURLToPath(new URL(path, import.meta.url));
export const PRODUCT = [file('../../dist/cli/main.js'), 'serve'];
export const PEER = file('../speed/peer.js');

/** Moves this process, and what it starts unpinned, to the second core. Servers get the first. */
export function pinLoad() {
  execFileSync('taskset', ['-a', '-c', '-p', '1', String(process.pid)]);
}

/** Starts a server in an empty folder, logging to a file, and waits for its first page. */
export async function startServer(args, { env, port, pinned = true, probed = true }) {
  port ??= await freePort();
  const cwd = mkdtempSync(join(tmpdir(), 'uaepass-bench-'));
  const probe = probed ? ['--expose-gc', '--import', file('probe.js')] : [];
  const [program, ...rest] = [...(pinned ? ['taskset', '-c', '0'] : []), process.execPath, ...probe, ...args];
  const child = spawn(program, rest, {
    cwd,
    env: {
      PATH: process.env.PATH,
      NODE_ENV: 'production',
      PORT: port,
      BASE_URL: `http://127.0.0.1:${port}`,
      ...env,
    },
    stdio: ['ignore', openSync(join(cwd, 'log'), 'w'), 'inherit', 'ipc'],
  });
  function kill() {
    process.off('exit', kill);
    child.kill('SIGKILL');
    rmSync(cwd, { recursive: true, force: true });
  }
  process.setMaxListeners(0).on('exit', kill);

  const connection = new Connection(port);
  let firstPage;
  while (!(firstPage = await connection.send('/').catch(() => delay(5)))) {
    if (child.exitCode !== null) throw new Error(`${args.join(' ')} did not start.`);
  }
  connection.close();

  const ask = async (question) => (child.send(question), (await once(child, 'message'))[0]);
  return {
    pid: child.pid,
    port,
    firstPage,
    kill,
    cpuSeconds: () => ask('cpu'),
    heapBytes: () => ask('heap'),
  };
}
