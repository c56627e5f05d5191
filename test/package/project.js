import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { visitor } from '../support/visitor.js';

export const scratch = mkdtempSync(join(tmpdir(), 'uaepass-package-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

export function run(cwd, program, ...args) {
  try {
    return execFileSync(program, args, { cwd, encoding: 'utf8', stdio: 'pipe', timeout: 600_000 }).trim();
  } catch (error) {
    return assert.fail(`${program} ${args.join(' ')}\n${error.stdout}${error.stderr}`);
  }
}

export function install(cwd, packages) {
  run(cwd, 'npm', 'install', '--no-audit', '--no-fund', ...packages);
}

/** A new project outside the checkout, with these packages in it. */
export function project(name, packages) {
  const cwd = join(scratch, name);
  mkdirSync(cwd);
  writeFileSync(join(cwd, 'package.json'), '{ "private": true }');
  install(cwd, packages);
  return cwd;
}

/** Runs a Node program for as long as `use(child)` takes. */
export async function whileRunning({ cwd, args, env }, use) {
  const stdio = ['ignore', 'pipe', 'pipe'];
  const child = spawn(process.execPath, args, { cwd, env: { ...env }, stdio });
  const closed = once(child, 'close');
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  try {
    await use(child);
  } catch (cause) {
    throw new Error(`${args.join(' ')} in ${cwd}\n${output}`, { cause });
  } finally {
    child.kill('SIGKILL');
    await closed;
  }
}

/** Signs in through the simulator's own page, wherever it runs. Gives where the app then sends the browser. */
export async function signIn(browser, { person = 'national', login = '/auth/login' } = {}) {
  const { location } = (await browser.get(`${login}${login.includes('?') ? '&' : '?'}moved=1`)).headers;
  const { origin, hostname } = new URL(location);
  assert.equal(hostname, '127.0.0.1');
  const simulator = visitor(origin);
  const page = (await simulator.get(location)).headers.location;
  assert.match((await simulator.get(page)).text, /Sample National/);
  return (await browser.get((await simulator.post(page, { person })).headers.location)).headers.location;
}
