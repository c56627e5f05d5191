// Compiles and runs the examples in docs/your-app.md, with the real packages that they name.
import assert from 'node:assert/strict';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { freePort } from '../support/free-port.js';
import { startRedis } from '../support/redis.js';
import { visitor } from '../support/visitor.js';
import { generatedJourney, JOURNEYS } from './journeys.js';
import { install, project, run, scratch, whileRunning } from './project.js';

const TSC = resolve('node_modules/.bin/tsc');
const COMPILE = '--strict --target es2022 --types node --esModuleInterop --experimentalDecorators'.split(' ');
const NODE10 = [...COMPILE, '--module', 'commonjs', '--moduleResolution', 'node10'];

const withTypes = (...names) => names.flatMap((name) => [name, `@types/${name}`]);
const nest = (major) => ['common', 'core', 'platform-express'].map((name) => `@nestjs/${name}@${major}`);

const SECTIONS = Object.fromEntries(
  readFileSync('docs/your-app.md', 'utf8')
    .split(/^##? /m)
    .map((text) => [text.split('\n')[0], text]),
);

function blocksIn(title, language) {
  const fenced = new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, 'gm');
  return [...SECTIONS[title].matchAll(fenced)].map(([, code]) => code);
}

/** Points an example at the simulator and a free port. Nothing that still names staging is run. */
async function localised(code, simulator, options) {
  const port = await freePort();
  const settings = `...(${JSON.stringify({ ...simulator.options, ...options })})`;
  const local = code.replaceAll('3000', port).replace("environment: 'staging'", settings);
  assert.doesNotMatch(local, /environment: ['"](staging|production)/);
  return { port, code: local };
}

function follow(journey, { port, ...program }) {
  const url = `http://127.0.0.1:${port}`;
  return whileRunning(program, async (child) => {
    for (
      let tries = 0;
      !(await visitor(url)
        .get('/')
        .catch(() => false));
      tries++
    ) {
      assert.ok(child.exitCode === null && tries < 600, 'It did not start.');
      await setTimeout(100);
    }
    await journey(visitor(url), url);
  });
}

/** Writes out the TypeScript of these sections, and gives each file with its journey. */
function writeExamples(cwd, titles) {
  return titles.flatMap((title) => {
    const blocks = blocksIn(title, 'ts');
    assert.equal(blocks.length, JOURNEYS[title]?.length ?? 0, `Each example in "${title}" needs a journey.`);
    return blocks.map((code, index) => {
      const name = `${title.replace(/\W/g, '-')}-${index}`;
      writeFileSync(join(cwd, `${name}.ts`), code);
      return { name, source: `${name}.ts`, journey: JOURNEYS[title][index] };
    });
  });
}

async function runExamples(cwd, examples, simulator) {
  for (const { name, journey } of examples) {
    const file = join(cwd, `${name}.js`);
    const { port, code } = await localised(readFileSync(file, 'utf8'), simulator, journey.options);
    writeFileSync(file, code);
    await follow(journey, { cwd, args: [file], port });
  }
}

/** Express 5, ES modules and the newest of everything. */
async function checkNewApp(tarball, simulator) {
  const cwd = project('new-app', [
    ...[tarball, '@types/node@20', 'socket.io@4', 'htmx.org@2', ...nest(12)],
    ...withTypes(
      'express@5',
      'express-session@1',
      'passport',
      'passport-local',
      'connect-flash',
      'cors',
      'ws',
    ),
  ]);
  run(cwd, 'npm', 'pkg', 'set', 'type=module');
  cpSync('test/package/apps', cwd, { recursive: true });
  const examples = writeExamples(cwd, Object.keys(SECTIONS));
  const sources = ['entry-points.ts', ...examples.map(({ source }) => source)];
  run(cwd, TSC, ...COMPILE, '--module', 'nodenext', ...sources);
  run(cwd, TSC, ...COMPILE, '--module', 'preserve', '--noEmit', 'entry-points.ts');
  await runExamples(cwd, examples, simulator);
  return cwd;
}

/** What express-generator makes, on the oldest Express that we support. */
async function checkGeneratedApp(tarball, simulator) {
  const cwd = join(scratch, 'generated');
  run(project('generator', ['express-generator@4']), 'npx', '--no', '--', 'express', '--view=ejs', cwd);
  install(cwd, ['--save-exact', 'express@4.17.0', '@types/express@4', '@types/node@20', tarball]);

  const { port, code } = await localised(blocksIn('Express 4 and CommonJS', 'js')[0], simulator);
  const app = join(cwd, 'app.js');
  writeFileSync(app, readFileSync(app, 'utf8').replace("app.use('/', indexRouter)", `${code}$&`));
  await follow(generatedJourney, { cwd, args: ['bin/www'], env: { PORT: port }, port });
  return cwd;
}

/** Old TypeScript under node10, with each major of Express's types, and without skipLibCheck. */
async function checkOldTypes(cwd, newApp, simulator) {
  install(cwd, ['typescript@5.4', ...nest(10)]);
  cpSync('test/package/apps', cwd, { recursive: true });
  const tsc = join(cwd, 'node_modules/.bin/tsc');
  const examples = writeExamples(cwd, ['TypeScript', 'NestJS']);
  run(cwd, tsc, ...NODE10, 'entry-points.ts', ...examples.map(({ source }) => source));
  run(newApp, tsc, ...NODE10, '--noEmit', 'entry-points.ts', examples[0].source);
  await runExamples(cwd, examples, simulator);
}

async function checkJest(cwd) {
  install(cwd, ['@babel/preset-env@7', 'ts-jest@29', ...withTypes('supertest@7'), 'jest@30']);
  const [config, test] = blocksIn('Jest', 'js');
  writeFileSync(join(cwd, 'jest.config.js'), config);
  writeFileSync(join(cwd, 'example.test.js'), test);
  run(cwd, 'npx', '--no', '--', 'jest', '--no-cache', 'example.test.js');

  const redis = await startRedis({ durable: false });
  try {
    writeFileSync(join(cwd, 'jest.config.js'), config.replace('// ', ''));
    const compilerOptions = { strict: true, esModuleInterop: true, module: 'commonjs', target: 'es2022' };
    writeFileSync(join(cwd, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
    run(cwd, 'env', `REDIS_URL=${redis.url}`, 'npx', '--no', '--', 'jest', '--no-cache', 'lazy.spec.ts');
  } finally {
    await redis.stop();
  }
}

export async function checkYourApp(tarball) {
  const { startSimulator } = await import('express-uaepass/simulator');
  const simulator = await startSimulator();
  try {
    const newApp = await checkNewApp(tarball, simulator);
    const generated = await checkGeneratedApp(tarball, simulator);
    await checkOldTypes(generated, newApp, simulator);
    await checkJest(generated);
  } finally {
    await simulator.close();
  }
}
