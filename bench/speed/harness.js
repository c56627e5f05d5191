// What the parts share: starting servers, and comparing them.
import { randomBytes } from 'node:crypto';
import { startSimulator } from '../../dist/simulator/index.js';
import { startPostgres } from '../../test/support/postgres.js';
import { startRedis } from '../../test/support/redis.js';
import { payloadOf, personNumber } from '../support/people.js';
import { PEER, PRODUCT, startServer } from '../support/processes.js';
import { startIssuer } from './issuer.js';
import { interleave, signIn, visit } from './load.js';

/** BENCH_ROUNDS=1 shows quickly that a part runs. Its figures mean little. */
export const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 11);
export const ROUND = { seconds: 2 };
export const OURS = 'express-uaepass';
export const whole = (number) => Math.round(number).toLocaleString('en');
export const megabytes = (bytes) => `${(bytes / 1e6).toFixed(1)} MB`;

export const [simulator, issuer] = [await startSimulator(), await startIssuer()];
export const ENV = {
  ...{ UAEPASS_ENV: 'simulator', UAEPASS_URL: simulator.url, ISSUER: issuer.url },
  SESSION_SECRET: randomBytes(32).toString('hex'),
  // All the load comes from one address. The limiter still runs.
  RATE_LIMIT: 1_000_000_000,
};
/** Every peer runs on `createServer`, so that only the guards differ, unless it is given Node's own server. */
export const STOCK = { STOCK: 'true' };
const COMMANDS = { [OURS]: PRODUCT, gateway: [PRODUCT[0], 'gateway'] };

const running = [];
export const stopAfterPart = (stop) => void running.push(stop);
export async function stopAll() {
  while (running.length > 0) await running.pop()();
}

/** Starts the web app, the gateway, a server of peer.js, or Node with `command`. Then signs `people` in. */
export async function start(name, { people = 0, env, command = COMMANDS[name] ?? [PEER, name] } = {}) {
  const server = {
    ...(await startServer(command, { env: { ...ENV, ...env } })),
    sessions: [],
    cursor: 0,
  };
  stopAfterPart(server.kill);
  if (name === 'bare') server.sessions.push({ payload: payloadOf(personNumber(0)) });
  else if (people) await signIn(server, name === 'express-openid-connect' ? issuer : simulator, people);
  return server;
}

export async function redisEnv() {
  const redis = await startRedis({ durable: false });
  stopAfterPart(redis.stop);
  return { REDIS_URL: redis.url };
}

/** With PostgreSQL's own defaults, so a write waits for the disk. */
export async function postgresEnv() {
  const postgres = await startPostgres({ durable: true });
  stopAfterPart(postgres.stop);
  return { SESSION_POSTGRES_URL: postgres.url };
}

export async function compare(title, entries, { figure = 'perSecond', against = 'Passport' } = {}) {
  const results = await interleave(entries, { rounds: ROUNDS, figure, against });
  console.log(`\n${title}\n| Server | Median | Range | × ${against} | Core busy |\n|---|--:|--:|--:|--:|`);
  for (const [name, { median, low, high, ratio, busy }] of Object.entries(results)) {
    console.log(
      `| ${name} | ${whole(median)} | ${whole(low)}–${whole(high)} | ${ratio.toFixed(2)} | ${whole(busy * 100)}% |`,
    );
  }
}

export const asks =
  (server, path = '/api/me') =>
  () =>
    visit(server, path, ROUND);
export const signsIn = (server) => () => signIn(server, simulator, 2000);
