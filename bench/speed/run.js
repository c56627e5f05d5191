// npm run bench [-- part ...]. The method is in docs/performance.md.
import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { cpus } from 'node:os';
import { startSimulator } from '../../dist/simulator/index.js';
import { startRedis } from '../../test/support/redis.js';
import { payloadOf, personNumber } from '../support/people.js';
import { PEER, pinLoad, PRODUCT, startServer } from '../support/processes.js';
import { startNginx } from './nginx.js';
import { startIssuer } from './issuer.js';
import { check, drive, interleave, signIn, spread, visit } from './load.js';

const [ROUNDS, ROUND] = [11, { seconds: 2 }];
const OURS = 'express-uaepass';
const whole = (number) => Math.round(number).toLocaleString('en');
const megabytes = (bytes) => `${(bytes / 1e6).toFixed(1)} MB`;

pinLoad();
const [simulator, issuer] = [await startSimulator(), await startIssuer()];
const ENV = {
  ...{ UAEPASS_ENV: 'simulator', UAEPASS_URL: simulator.url, ISSUER: issuer.url },
  SESSION_SECRET: randomBytes(32).toString('hex'),
  // All the load comes from one address. The limiter still runs.
  RATE_LIMIT: 1_000_000_000,
};
/** Every peer runs on `createServer`, so that only the guards differ, unless it is given Node's own server. */
const STOCK = { STOCK: 'true' };
const COMMANDS = { [OURS]: PRODUCT, gateway: [PRODUCT[0], 'gateway'] };
let running = [];

async function start(name, { people = 0, env } = {}) {
  const server = {
    ...(await startServer(COMMANDS[name] ?? [PEER, name], { env: { ...ENV, ...env } })),
    sessions: [],
    cursor: 0,
  };
  running.push(server.kill);
  if (name === 'bare') server.sessions.push({ payload: payloadOf(personNumber(0)) });
  else if (people) await signIn(server, name === 'express-openid-connect' ? issuer : simulator, people);
  return server;
}

async function redisEnv() {
  const redis = await startRedis({ durable: false });
  running.push(redis.stop);
  return { REDIS_URL: redis.url };
}

async function compare(title, entries, { figure = 'perSecond', against = 'Passport' } = {}) {
  const results = await interleave(entries, { rounds: ROUNDS, figure, against });
  console.log(`\n${title}\n| Server | Median | Range | × ${against} | Core busy |\n|---|--:|--:|--:|--:|`);
  for (const [name, { median, low, high, ratio, busy }] of Object.entries(results)) {
    console.log(
      `| ${name} | ${whole(median)} | ${whole(low)}–${whole(high)} | ${ratio.toFixed(2)} | ${whole(busy * 100)}% |`,
    );
  }
}

const asks =
  (server, path = '/api/me') =>
  () =>
    visit(server, path, ROUND);
const signsIn = (server) => () => signIn(server, simulator, 2000);

const PARTS = {
  async guard() {
    const people = 1000;
    const ours = await start(OURS, { people });
    await compare('GET /api/me, store in the process: requests a second', {
      [OURS]: asks(ours),
      Passport: asks(await start('passport', { people })),
      "The README's example": asks(await start('readme', { people })),
      'Bare Express with helmet': asks(await start('bare')),
      "Passport, on Node's own server": asks(await start('passport', { people, env: STOCK })),
      'express-openid-connect': asks(await start('express-openid-connect', { people })),
      [`${OURS}, rendered /profile`]: asks(ours, '/profile'),
    });
  },

  async redis() {
    for (const people of [1000, 20_000]) {
      const options = { people, env: await redisEnv() };
      await compare(`GET /api/me, on Redis, ${whole(people)} people in turn: requests a second`, {
        [OURS]: asks(await start(OURS, options)),
        Passport: asks(await start('passport', options)),
      });
    }
  },

  async 'sign-in'() {
    const entries = {
      [OURS]: signsIn(await start(OURS)),
      Passport: signsIn(await start('passport')),
      [`${OURS} on Redis`]: signsIn(await start(OURS, { env: await redisEnv() })),
    };
    await compare("Whole sign-ins for each second of the server's CPU", entries, { figure: 'perCpuSecond' });
  },

  async gateway() {
    const gateway = await start('gateway', { people: 1000 });
    const nginx = await startNginx(gateway.port);
    running.push(nginx.stop);
    const entries = {
      '/api/me': asks(await start(OURS, { people: 1000 })),
      '/auth/check': asks(gateway, '/auth/check'),
      'A page through nginx': asks({ ...gateway, port: nginx.port }, '/page'),
    };
    await compare("The gateway's check: requests a second", entries, { against: '/api/me' });
  },

  async scale() {
    const [few, many] = [await start(OURS, { people: 10_000 }), await start(OURS, { people: 100_000 })];
    // One after the other, so that the garbage of the second is not collected during the first.
    for (const among of [10_000, 100_000]) {
      const entries = { '10,000': asks(few), '100,000': () => visit(many, '/api/me', { ...ROUND, among }) };
      const title = `GET /api/me by live sessions, up to ${whole(among)} of them active: requests a second`;
      await compare(title, entries, { against: '10,000' });
    }
    console.log(
      `Heap for each session: ${whole(((await many.heapBytes()) - (await few.heapBytes())) / 90_000)} bytes`,
    );
  },

  async flood() {
    const server = await start(OURS);
    const heaps = [];
    for (const count of [10_000, 100_000, 100_000]) {
      await drive(server, { count }, async (connection) => {
        const reply = await connection.send('/auth/login');
        check(reply.status === 302, reply);
      });
      heaps.push(megabytes(await server.heapBytes()));
    }
    console.log(
      `\nHeap once warm, then after 100,000 and 200,000 anonymous /auth/login requests: ${heaps.join(', ')}`,
    );
  },

  import() {
    const script = `const times = [];
      for (const name of ['express', './dist/index.js']) {
        const started = performance.now();
        await import(name);
        times.push(performance.now() - started);
      }
      console.log(JSON.stringify(times));`;
    const run = () => JSON.parse(execFileSync(process.execPath, ['--input-type=module', '-e', script]));
    const runs = Array.from({ length: 2 * ROUNDS - 1 }, run);
    const [express, ours] = [0, 1].map((index) => spread(runs.map((times) => times[index])).median);
    const ratio = spread(runs.map(([first, second]) => second / first)).median;
    console.log(
      `\nImporting Express: ${whole(express)} ms. The middleware after it: ${whole(ours)} ms, or ${ratio.toFixed(2)} × that`,
    );
  },

  async start() {
    const times = [];
    for (let round = 0; round < ROUNDS; round++) {
      const started = performance.now();
      const { firstPage, kill } = await startServer(PRODUCT, {
        env: { UAEPASS_ENV: 'simulator' },
        probed: false,
      });
      times.push(performance.now() - started);
      check(firstPage.status === 200, firstPage);
      kill();
    }
    const { median, low, high } = spread(times);
    console.log(
      `\nStart to first page, built-in simulator included: ${whole(median)} ms (${whole(low)}–${whole(high)})`,
    );
  },
};

const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
if (wanted.some((part) => !Object.hasOwn(PARTS, part)))
  throw new Error(`The parts are: ${Object.keys(PARTS).join(', ')}.`);
console.log(`Node ${process.version}, ${cpus().length} cores of ${cpus()[0].model}`);
for (const part of wanted) {
  try {
    await PARTS[part]();
  } finally {
    for (const stop of running.reverse()) await stop();
    running = [];
  }
}
process.exit(0);
