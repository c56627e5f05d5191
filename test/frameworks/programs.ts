import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { freePort } from '../support/free-port.js';
import { testSimulator } from '../support/simulator.js';
import { visitor } from '../support/visitor.js';

/** The JavaScript examples under one heading of a guide. */
export function examplesIn(page, title) {
  const sections = readFileSync(`docs/${page}`, 'utf8').split(/^##? /m);
  const section = sections.find((text) => text.startsWith(`${title}\n`));
  return [...section.matchAll(/^```js\n([^]*?)^```/gm)].map(([, code]) => code);
}

/** Runs a Node program until the test ends, and waits until it answers on its port. Gives its output so far. */
export async function serve({ cwd, args, env, port }) {
  // In a group of its own, so that the processes that it starts end with it.
  const child = spawn(process.execPath, args, {
    cwd,
    env,
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const closed = once(child, 'close');
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  onTestFinished(async ({ task }) => {
    if (child.exitCode === null) process.kill(-child.pid, 'SIGKILL');
    await closed;
    if (task.result.state === 'fail') console.error(output);
  });
  const answers = () =>
    visitor(`http://localhost:${port}`)
      .get('/')
      .catch(() => false);
  await vi.waitUntil(async () => child.exitCode !== null || answers(), { timeout: 90_000, interval: 100 });
  expect(child.exitCode, output).toBe(null);
  return () => output;
}

/**
 * Runs `app.js` out of these files, with the built package, on a free port and with the simulator in place of
 * staging. `options` is source text for more options.
 */
export async function runExample(files, options = '') {
  const [simulator, port] = [await testSimulator(), await freePort()];
  // Here, the files find this folder's packages and the project's.
  const cwd = mkdtempSync(resolve('test/frameworks/node_modules/.example-'));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(resolve(), join(cwd, 'node_modules/express-uaepass'));
  writeFileSync(join(cwd, 'package.json'), '{ "type": "module" }');
  for (const [name, code] of Object.entries(files)) {
    const settings = `...${JSON.stringify(simulator.options)}${options && `, ${options}`}`;
    const local = code.replaceAll('3000', port).replace("environment: 'staging'", settings);
    expect(local).not.toMatch(/environment: ['"](staging|production)/);
    writeFileSync(join(cwd, name), local);
  }
  const output = await serve({ cwd, args: ['app.js'], env: {}, port });
  const url = `http://localhost:${port}`;
  return { simulator, url, output, browser: visitor(url) };
}
