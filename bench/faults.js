// npm run bench:faults. Two processes on one Redis, under faults. The method is in docs/performance.md.
import { randomBytes, randomInt } from 'node:crypto';
import { setTimeout as delay } from 'node:timers/promises';
import { startSimulator } from '../dist/simulator/index.js';
import { freePort } from '../test/support/free-port.js';
import { startRedis } from '../test/support/redis.js';
import { Connection, cookiesOf, locationOf } from './support/connection.js';
import { payloadOf, personNumber } from './support/people.js';
import { PRODUCT, startServer } from './support/processes.js';

const [PEOPLE, BROWSERS, TRIES] = [10_000, 32, 100];
/** Two calls to the provider and one to Redis, each at its limit. */
const HUNG_MS = 12_000;
const FAULTS = ['server-error', 'malformed-reply', 'expired-code', 'server-error', 'slow'];

const [redis, simulator] = [await startRedis({ durable: false }), await startSimulator()];
const ports = [await freePort(), await freePort()];
const env = {
  ...{
    UAEPASS_ENV: 'simulator',
    UAEPASS_URL: simulator.url,
    BASE_URL: 'http://127.0.0.1:3000',
    RATE_LIMIT: 0,
  },
  ...{ REDIS_URL: redis.url, SESSION_SECRET: randomBytes(32).toString('hex') },
};
const start = (port) => startServer(PRODUCT, { env, port, pinned: false, probed: false });
const servers = [await start(ports[0]), await start(ports[1])];

const broken = {
  "Another person's profile": 0,
  'A signed-out cookie that worked': 0,
  'A request that hung': 0,
  'A completed sign-in that was lost': 0,
  'An unexpected reply': 0,
};
const seen = {
  Requests: 0,
  'Connections lost or refused': 0,
  '503 replies': 0,
  'Attempts with a provider fault': 0,
  'Sign-ins': 0,
  'Sign-outs': 0,
};
const slowest = { 'Slowest reply, ms': 0, 'Slowest 503 from /api/me, ms': 0 };

/** One browser behind a balancer that picks a process at random. A failed connection gives status 0. */
function createBrowser() {
  const connections = ports.map((port) => new Connection(port));
  return async (path, cookie, { method, at = randomInt(2) } = {}) => {
    const started = performance.now();
    const timer = setTimeout(() => connections[at].close(), HUNG_MS);
    const reply = await connections[at].send(path, cookie, method).catch(() => ({ status: 0, head: '' }));
    clearTimeout(timer);
    const ms = Math.round(performance.now() - started);
    const record = (name) => (slowest[name] = Math.max(slowest[name], ms));
    seen.Requests++;
    record('Slowest reply, ms');
    if (ms >= HUNG_MS) broken['A request that hung']++;
    if (reply.status === 0) seen['Connections lost or refused']++;
    if (reply.status === 503) seen['503 replies']++;
    if (reply.status === 503 && path === '/api/me') record('Slowest 503 from /api/me, ms');
    if (reply.status >= 500 && reply.status !== 503) broken['An unexpected reply']++;
    return reply;
  };
}

/** Tries again, as a person would, until `attempt` gives something. */
async function persist(attempt) {
  for (let tries = 0; tries < TRIES; tries++) {
    const result = await attempt(tries);
    if (result) return result;
    await delay(200);
  }
  throw new Error(`The app did not recover within ${TRIES} tries.`);
}

function signIn(send, number) {
  return persist(async (tries) => {
    const login = await send('/auth/login');
    if (login.status !== 302) return undefined;
    const fault = tries === 0 && number % 21 === 0 ? FAULTS[(number / 21) % FAULTS.length] : undefined;
    if (fault) seen['Attempts with a provider fault']++;
    const { pathname, search } = new URL(
      simulator.authorize(locationOf(login), { person: personNumber(number), fault }),
    );
    const landed = await send(pathname + search, cookiesOf(login));
    if (fault && landed.status === 302) broken['An unexpected reply']++;
    return landed.status === 302 && { number, cookie: cookiesOf(landed), signedOut: false };
  });
}

async function verify(send, { number, cookie, signedOut }, at) {
  const { status, body } = await persist(async () => {
    const reply = await send('/api/me', cookie, { at });
    return reply.status !== 0 && reply.status !== 503 && reply;
  });
  if (status === 200 && body !== payloadOf(personNumber(number))) broken["Another person's profile"]++;
  if (status === 200 && signedOut) broken['A signed-out cookie that worked']++;
  if (status === 401 && !signedOut) broken['A completed sign-in that was lost']++;
  if (status !== 200 && status !== 401) broken['An unexpected reply']++;
}

async function forEveryone(journey) {
  let next = 0;
  async function browse() {
    const send = createBrowser();
    while (next < PEOPLE) await journey(send, next++);
  }
  await Promise.all(Array.from({ length: BROWSERS }, browse));
}

async function restart(index) {
  servers[index].kill();
  await delay(1000);
  servers[index] = await start(ports[index]);
}

async function pauseRedis() {
  redis.freeze();
  await delay(4000);
  redis.thaw();
}

const TROUBLE = { 2000: () => restart(0), 4000: pauseRedis, 6000: () => restart(1), 8000: pauseRedis };
const [sessions, troubles, began] = [[], [], performance.now()];
try {
  await forEveryone(async (send, number) => {
    troubles.push(TROUBLE[number]?.());
    const session = (sessions[number] = await signIn(send, number));
    seen['Sign-ins']++;
    await verify(send, session);
    if (number % 3 !== 0) return;
    await persist(
      async () => (await send('/auth/logout', session.cookie, { method: 'POST' })).status === 303,
    );
    session.signedOut = true;
    seen['Sign-outs']++;
    await verify(send, session);
  });
  await Promise.all(troubles);
  await forEveryone(async (send, number) => {
    for (const at of ports.keys()) await verify(send, sessions[number], at);
  });
} finally {
  await redis.stop();
}

const figures = { ...seen, ...slowest, Seconds: Math.round((performance.now() - began) / 1000), ...broken };
for (const [name, value] of Object.entries(figures))
  console.log(`| ${name} | ${value.toLocaleString('en')} |`);
process.exit(Object.values(broken).some(Boolean) ? 1 : 0);
