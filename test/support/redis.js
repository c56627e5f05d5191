import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createClient } from 'redis';
import { freePort } from './free-port.js';

/** A redis-server of our own, which keeps its data across `kill()` and `start()`. Call `stop()` when done. */
export async function startRedis({ args = [], durable = true } = {}) {
  const port = await freePort();
  const dir = mkdtempSync(join(tmpdir(), 'uaepass-redis-'));
  const url = `redis://127.0.0.1:${port}`;
  let child;

  const redis = {
    url,
    port,
    async start() {
      const settings = [
        '--port',
        port,
        '--bind',
        '127.0.0.1',
        '--dir',
        dir,
        '--save',
        '',
        '--appendfsync',
        'always',
      ];
      child = spawn(
        'redis-server',
        [...settings, '--appendonly', durable ? 'yes' : 'no', ...args].map(String),
      );
      let output = '';
      await new Promise((resolve, reject) => {
        child.stdout.on('data', (chunk) => /Ready to accept/.test((output += chunk)) && resolve());
        child.once('error', reject).once('exit', () => reject(new Error(`redis-server stopped: ${output}`)));
      });
    },
    async kill() {
      if (child.kill('SIGKILL')) await once(child, 'exit');
    },
    freeze: () => child.kill('SIGSTOP'),
    thaw: () => child.kill('SIGCONT'),
    async command(...words) {
      const client = await createClient({ url }).connect();
      try {
        return await client.sendCommand(words.map(String));
      } finally {
        client.destroy();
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
