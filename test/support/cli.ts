import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** A folder with these files in it, until the test ends. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'uaepass-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** Starts the built command in a folder of its own, with no variable but those given. */
export function startCli(args, { env, files, stdio } = {}) {
  const child = spawn(process.execPath, [MAIN, ...args], { cwd: folderWith(files), env: { ...env }, stdio });
  onTestFinished(() => void child.kill('SIGKILL'));
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) child[stream]?.on('data', (chunk) => (output[stream] += chunk));
  const done = once(child, 'close').then(([code]) => ({ code, ...output }));

  const printed = (pattern) =>
    new Promise((resolve, reject) => {
      const look = () => pattern.test(output.stdout) && resolve(pattern.exec(output.stdout));
      child.stdout.on('data', look);
      look();
      done.then(() => reject(new Error(`It ended first: ${output.stdout}${output.stderr}`)));
    });
  return { child, output, done, printed };
}

export const runCli = (args, options) => startCli(args, options).done;

export async function serve({ env, files, args = [], command = 'serve' } = {}) {
  const cli = startCli([command, ...args], { env: { PORT: '0', ...env }, files });
  const [, port, baseUrl] = await cli.printed(/"port":(\d+),"msg":"Open ([^"]+)"/);
  return { ...cli, port: Number(port), baseUrl, url: `http://127.0.0.1:${port}` };
}
