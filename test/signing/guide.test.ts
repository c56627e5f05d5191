// Runs the first example in docs/signing.md as it is written, against the built package.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { folderWith } from '../support/cli.js';
import { freePort } from '../support/free-port.js';
import { visitor } from '../support/visitor.js';
import { makePdf } from './pdfs.js';

const [, example] = /```js\n(.*?)```/s.exec(readFileSync('docs/signing.md', 'utf8'));
const contract = makePdf();

/** Lets the test run the example's timer at once, by a message. */
const TIMER = `const usual = setInterval;
globalThis.setInterval = (work, ms) => (ms === 60_000 && process.on('message', work), usual(work, ms));`;

async function startExample() {
  const cwd = folderWith({ 'sign.mjs': example, 'contract.pdf': contract, 'timer.mjs': TIMER });
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(resolve('.'), join(cwd, 'node_modules/express-uaepass'));
  symlinkSync(resolve('node_modules/express'), join(cwd, 'node_modules/express'));
  const PORT = await freePort();
  const stdio = ['ignore', 'pipe', 'ignore', 'ipc'];
  const child = spawn(process.execPath, ['--import', './timer.mjs', 'sign.mjs'], {
    cwd,
    env: { PORT },
    stdio,
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  for (let printed = ''; !printed.includes('Open http');) printed += await once(child.stdout, 'data');
  return {
    child,
    url: `http://localhost:${PORT}`,
    saved: (ending) =>
      readdirSync(join(cwd, 'data'))
        .filter((name) => name.endsWith(ending))
        .map((name) => join(cwd, 'data', name)),
  };
}

/** Posts the form of a simulator's page, and gives where that leads. */
async function answer(url, form) {
  const reply = await fetch(url, { method: 'POST', body: new URLSearchParams(form), redirect: 'manual' });
  return reply.headers.get('location');
}

it("the guide's example saves the job, collects, stores the file and discards", async () => {
  const { child, url, saved } = await startExample();
  async function signedIn(person) {
    const browser = visitor(url);
    const page = await fetch((await browser.get('/auth/login')).headers.location);
    await browser.get(await answer(page.url, { person }));
    return browser;
  }
  const browser = await signedIn('national');
  const start = async () => (await browser.post('/sign')).headers.location;

  const signingPage = await start();
  expect(saved('.json')).toHaveLength(1);
  const back = await answer(signingPage, { person: 'national' });
  expect((await (await signedIn('resident')).get(back)).status).toBe(404);
  const downloads = [...(await Promise.all([browser.get(back), browser.get(back)])), await browser.get(back)];
  for (const { body } of downloads) expect(body.indexOf(contract)).toBe(0);
  expect((await fetch(signingPage)).status).toBe(410);

  // As after a crash just after discard().
  const [done] = saved('.done');
  rmSync(done);
  expect((await browser.get(back)).body.indexOf(contract)).toBe(0);
  expect(readFileSync(done, 'utf8')).toBe('signed');

  expect(
    (await browser.get(await answer(await start(), { person: 'national', fault: 'unsigned' }))).text,
  ).toContain('rejected');
  expect((await (await signedIn('unverified')).post('/sign')).status).toBe(403);

  // This person never comes back.
  await answer(await start(), { person: 'national' });
  child.send('a minute has passed');
  await vi.waitFor(() => expect(saved('.pdf')).toHaveLength(2), { timeout: 15_000 });
});
