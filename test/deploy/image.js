// npm run test:image. Follows the Dockerfile without Docker: each stage is a folder, and this machine's Node stands
// for the base image's. Then it runs the result as the image's user, if it is itself root and so may change user.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, cpSync, existsSync, mkdirSync, readFileSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { createInterface } from 'node:readline';
import { run, scratch, signIn } from '../package/project.js';
import { visitor } from '../support/visitor.js';

const linesOf = (file) =>
  readFileSync(file, 'utf8')
    .split('\n')
    .filter((line) => line && !line.startsWith('#'));

function build() {
  const context = linesOf('.dockerignore');
  const stages = {};
  let stage;
  const instructions = {
    FROM([, , name = 'final']) {
      stage = stages[name] = { root: join(scratch, name), env: {} };
    },
    WORKDIR([path]) {
      stage.cwd = join(stage.root, path);
      mkdirSync(stage.cwd, { recursive: true });
    },
    COPY(words) {
      const from = /^--from=(.*)/.exec(words[0])?.[1];
      const target = join(stage.cwd, words.at(-1));
      for (const name of words.slice(from ? 1 : 0, -1)) {
        assert.ok(from || context.includes(`!${name}`), `.dockerignore leaves out ${name}`);
        const source = from ? join(stages[from].root, name) : name;
        const destination = statSync(source).isDirectory() ? target : join(target, basename(name));
        cpSync(source, destination, { recursive: true, verbatimSymlinks: true });
      }
    },
    RUN: (words) => run(stage.cwd, 'sh', '-c', words.join(' ')),
    ENV: (pairs) => Object.assign(stage.env, Object.fromEntries(pairs.map((pair) => pair.split('=')))),
    USER: ([user]) => ([stage.uid, stage.gid] = user.split(':').map(Number)),
    EXPOSE() {},
    ENTRYPOINT: (words) => (stage.entrypoint = JSON.parse(words.join(' '))),
    CMD: (words) => (stage.cmd = JSON.parse(words.join(' '))),
  };
  for (const line of linesOf('Dockerfile')) {
    const [instruction, ...words] = line.split(' ');
    assert.ok(instructions[instruction], `This script does not know ${instruction}`);
    instructions[instruction](words);
  }
  return stage;
}

const image = build();
chmodSync(scratch, 0o755);
const user = process.getuid() === 0 ? { uid: image.uid, gid: image.gid } : {};

function start(args, env) {
  const [program, ...fixed] = image.entrypoint;
  assert.equal(program, 'node');
  const paths = fixed.map((word) => (word.startsWith('/') ? join(image.root, word) : word));
  // There is no container's network round it, so it stays on loopback.
  const variables = { ...image.env, HOST: '127.0.0.1', PORT: '0', ...env };
  return spawn(process.execPath, [...paths, ...args], {
    cwd: image.cwd,
    env: variables,
    timeout: 120_000,
    ...user,
  });
}

/** Runs a server for as long as `use(browser)` takes, then expects SIGTERM to stop it cleanly. */
async function whileServing(args, use) {
  const child = start(args, { UAEPASS_ENV: 'simulator', METRICS_PORT: '0' });
  const closed = once(child, 'close');
  child.stderr.pipe(process.stderr);
  try {
    let port;
    for await (const line of createInterface(child.stdout)) if ((port = JSON.parse(line).port)) break;
    child.stdout.resume();
    await use(visitor(`http://127.0.0.1:${port}`));
  } finally {
    child.kill('SIGTERM');
  }
  assert.deepEqual(await closed, [0, null]);
}

assert.ok(image.uid > 0, 'The image must not run as root');
assert.equal(image.env.HOST, '0.0.0.0');
assert.ok(!existsSync(join(image.cwd, 'node_modules/typescript')), 'The image holds development tools');
assert.deepEqual(await once(start(image.cmd), 'close'), [2, null], 'It must not default to the simulator');

await whileServing(image.cmd, async (browser) => {
  await signIn(browser);
  const fonts = (await browser.get('/assets/style.css')).text.match(/fonts\/[\w-]+\.woff2/g);
  for (const path of ['/readyz', '/', '/profile', '/records', `/assets/${fonts[0]}`]) {
    assert.equal((await browser.get(path)).status, 200, path);
  }
});
await whileServing(['gateway'], async (browser) => {
  await signIn(browser);
  assert.equal((await browser.get('/auth/check')).headers['uaepass-level'], 'SOP3');
});

const [size] = execFileSync('du', ['-sm', image.cwd], { encoding: 'utf8' }).split('\t');
console.log(
  `The Dockerfile's steps give ${size} MB of files. As user ${user.uid ?? process.getuid()}, serve and gateway sign a person in, and stop at SIGTERM.`,
);
