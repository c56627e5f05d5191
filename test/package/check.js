// npm run test:package. Installs the package outside the checkout, as a user would, and tries it there.
// The git install takes the last commit, not the working tree.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { visitor } from '../support/visitor.js';
import { install, project, run, scratch, signIn, whileRunning } from './project.js';
import { checkYourApp } from './your-app.js';

const EXPORTS = {
  'express-uaepass':
    'UaePassError,createServer,refusalText,requireBearer,requireConfirmation,requireSignIn,sendSignInPage,signInButton,signOutButton,signedIn,signedOutNotice,uaePass,uaePassClient',
  'express-uaepass/services': 'ServiceError,clientCredentials,horus,openCrvs,openSpp,ripple',
  'express-uaepass/signing': 'UaePassError,signingClient',
  'express-uaepass/simulator': 'startSimulator',
};

/** By your-app.js and by test/frameworks, which have the packages that these pages name. */
const CHECKED_ELSEWHERE = ['your-app.md', 'next.md'];

function checkEntryPoints(cwd) {
  for (const [entry, names] of Object.entries(EXPORTS)) {
    const print = (module) => `console.log(Object.keys(${module}).sort().join())`;
    assert.equal(run(cwd, 'node', '-e', print(`require('${entry}')`)), names);
    assert.equal(run(cwd, 'node', '--input-type=module', '-e', print(`await import('${entry}')`)), names);
  }
}

/** Compiles the other pages' TypeScript, and a CommonJS user, without skipLibCheck. Runs the testing examples. */
function checkTypesAndDocs(cwd) {
  const pages = [
    'README.md',
    ...readdirSync('docs')
      .filter((name) => name.endsWith('.md') && !CHECKED_ELSEWHERE.includes(name))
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
  const tests = examples.filter(([, code]) => code.includes('simulator.close()'));
  assert.ok(tests.length > 0);
  for (const [name] of tests) run(cwd, 'node', name.replace('.mts', '.mjs'));
}

/** The simulator signs only with an optional package, which must not have been installed along with ours. */
function checkSigning(cwd) {
  cpSync('test/package/signing.js', join(cwd, 'signing.mjs'));
  assert.match(run(cwd, 'node', 'signing.mjs'), /npm install --save-dev @libpdf\/core/);
  install(cwd, ['--save-dev', '@libpdf/core']);
  assert.equal(run(cwd, 'node', 'signing.mjs'), 'signed');
}

function checkDemo(cwd) {
  const program = { cwd, args: ['node_modules/.bin/express-uaepass', 'serve'], env: { PORT: '0' } };
  return whileRunning(program, async (child) => {
    const [line] = await once(child.stdout, 'data', { signal: AbortSignal.timeout(30_000) });
    const browser = visitor(/Open (http[^"]+)/.exec(line)[1].replace('localhost', '127.0.0.1'));
    await signIn(browser);
    const fonts = (await browser.get('/assets/style.css')).text
      .match(/fonts\/[\w-]+\.woff2/g)
      .map((path) => `/assets/${path}`);
    for (const path of ['/', '/profile', '/records', '/confirm', '/assets/icon.svg', ...fonts]) {
      assert.equal((await browser.get(path)).status, 200, path);
    }
  });
}

run('.', 'npx', 'publint', '--strict');
const tarball = join(scratch, run('.', 'npm', 'pack', '--pack-destination', scratch).split('\n').at(-1));
for (const [name, source] of [
  ['tarball', tarball],
  ['git', `git+${pathToFileURL(resolve())}`],
]) {
  const cwd = project(name, [source, 'express@5', 'supertest@7', '@types/supertest@7', '@types/node@20']);
  checkEntryPoints(cwd);
  checkTypesAndDocs(cwd);
  await checkDemo(cwd);
  checkSigning(cwd);
  console.log(
    `Installed from ${name}: the entry points, the types, the examples in the docs, the demo and signing all work.`,
  );
}

await checkYourApp(tarball);
console.log('The examples in docs/your-app.md run, with the packages that they name.');
