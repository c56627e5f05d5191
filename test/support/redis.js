import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createClient } from 'redis';
import { freePort } from './free-port.js';

/**
 * A redis-server of our own, which keeps its data across `kill()` and `start()`. Call `stop()` when done.
 * With `sentinel`, the lines of a configuration file, it is a sentinel.
 */
export async function startRedis({ args = [], durable = true, sentinel } = {}) {
  const port = await freePort();
  const dir = mkdtempSync(join(tmpdir(), 'uaepass-redis-'));
  const url = `redis://127.0.0.1:${port}`;
  const config = join(dir, 'sentinel.conf');
  if (sentinel) writeFileSync(config, sentinel.join('\n'));
  const password = args.includes('--requirepass') ? args[args.indexOf('--requirepass') + 1] : undefined;
  let child;

  const redis = {
    url,
    port,
    async start() {
      const place = ['--port', port, '--bind', '127.0.0.1', '--dir', dir];
      const storage = ['--save', '', '--appendfsync', 'always', '--appendonly', durable ? 'yes' : 'no'];
      const role = sentinel ? [config, '--sentinel'] : [...storage, '--repl-diskless-sync-delay', 0];
      child = spawn('redis-server', [...role, ...place, ...args].map(String));
      let output = '';
      await new Promise((resolve, reject) => {
        child.stdout.on('data', (chunk) => /Ready to accept|\+monitor/.test((output += chunk)) && resolve());
        child.once('error', reject).once('exit', () => reject(new Error(`redis-server stopped: ${output}`)));
      });
    },
    async kill() {
      if (child.kill('SIGKILL')) await once(child, 'exit');
    },
    freeze: () => child.kill('SIGSTOP'),
    thaw: () => child.kill('SIGCONT'),
    async command(...words) {
      const client = await createClient({ url, password, socket: { reconnectStrategy: false } })
        .on('error', () => {})
        .connect();
      try {
        return await client.sendCommand(words.map(String));
      } finally {
        if (client.isOpen) client.destroy();
      }
    },
    /** Every key and value, as one text. */
    async dump() {
      const lines = [];
      for (const key of await redis.command('KEYS', '*')) {
        const sorted = (await redis.command('TYPE', key)) === 'zset';
        lines.push(key, await (sorted ? redis.command('ZRANGE', key, 0, -1) : redis.command('GET', key)));
      }
      return lines.join('\n');
    },
    async stop() {
      await redis.kill();
      rmSync(dir, { recursive: true, force: true });
    },
  };
  await redis.start();
  return redis;
}
