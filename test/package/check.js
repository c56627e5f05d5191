// npm run test:package. Installs the package outside the checkout, as a user would, and tries it there.
// The git install takes the last commit, not the working tree.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { visitor } from '../support/visitor.js';

const EXPORTS = {
  'express-uaepass':
    'UaePassError,requireBearer,requireConfirmation,requireSignIn,signInButton,uaePass,uaePassClient',
  'express-uaepass/services': 'ServiceError,clientCredentials,horus,openCrvs,openSpp,ripple',
  'express-uaepass/simulator': 'startSimulator',
};
const scratch = mkdtempSync(join(tmpdir(), 'uaepass-package-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

function run(cwd, program, ...args) {
  try {
    return execFileSync(program, args, { cwd, encoding: 'utf8', stdio: 'pipe' }).trim();
  } catch (error) {
    return assert.fail(`${program} ${args.join(' ')}\n${error.stdout}${error.stderr}`);
  }
}

function checkEntryPoints(cwd) {
  for (const [entry, names] of Object.entries(EXPORTS)) {
    const print = (module) => `console.log(Object.keys(${module}).sort().join())`;
    assert.equal(run(cwd, 'node', '-e', print(`require('${entry}')`)), names);
    assert.equal(run(cwd, 'node', '--input-type=module', '-e', print(`await import('${entry}')`)), names);
  }
}

/** Compiles each TypeScript block in the docs, and a CommonJS user, without skipLibCheck. Runs the testing example. */
function checkTypesAndDocs(cwd) {
  const pages = [
    'README.md',
    ...readdirSync('docs')
      .filter((name) => name.endsWith('.md'))
      .map((name) => `docs/${name}`),
  ];
  const examples = pages.flatMap((page) =>
    [...readFileSync(page, 'utf8').matchAll(/^```ts\n([^]*?)^```/gm)].map(([, code], index) => [
      `${page.replace(/\W/g, '-')}-${index}.mts`,
      code,
    ]),
  );
  assert.ok(examples.length >= 6);
  for (const [name, code] of examples) writeFileSync(join(cwd, name), code);
  cpSync('test/package/fixtures', cwd, { recursive: true });
  run(cwd, resolve('node_modules/.bin/tsc'));
  run(cwd, 'node', 'docs-testing-md-0.mjs');
}

async function checkDemo(cwd) {
  const child = spawn(join(cwd, 'node_modules/.bin/express-uaepass'), ['serve'], {
    cwd,
    env: { PATH: process.env.PATH, PORT: '0' },
  });
  try {
    const [line] = await once(child.stdout, 'data', { signal: AbortSignal.timeout(30_000) });
    const browser = visitor(/Open (http[^"]+)/.exec(line)[1].replace('localhost', '127.0.0.1'));
    const { location } = (await browser.get('/auth/login?moved=1')).headers;
    const simulator = visitor(new URL(location).origin);
    const page = (await simulator.get(location)).headers.location;
    assert.match((await simulator.get(page)).text, /Sample National/);
    await browser.get((await simulator.post(page, { person: 'national' })).headers.location);
    const fonts = (await browser.get('/assets/style.css')).text
      .match(/fonts\/[\w-]+\.woff2/g)
      .map((path) => `/assets/${path}`);
    for (const path of ['/', '/profile', '/records', '/confirm', '/assets/icon.svg', ...fonts]) {
      assert.equal((await browser.get(path)).status, 200, path);
    }
  } finally {
    child.kill();
  }
}

run('.', 'npx', 'publint', '--strict');
const tarball = run('.', 'npm', 'pack', '--pack-destination', scratch).split('\n').at(-1);
for (const [name, source] of [
  ['tarball', join(scratch, tarball)],
  ['git', `git+${pathToFileURL(resolve())}`],
]) {
  const cwd = join(scratch, name);
  mkdirSync(cwd);
  writeFileSync(join(cwd, 'package.json'), '{ "private": true }');
  run(
    cwd,
    'npm',
    'install',
    '--no-audit',
    '--no-fund',
    source,
    'express@5',
    'supertest@7',
    '@types/supertest@7',
    '@types/node@20',
  );
  checkEntryPoints(cwd);
  checkTypesAndDocs(cwd);
  await checkDemo(cwd);
  console.log(
    `Installed from ${name}: the entry points, the types, the examples in the docs and the demo all work.`,
  );
}
