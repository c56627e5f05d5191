import { randomInt } from 'node:crypto';
import { setTimeout as delay } from 'node:timers/promises';
import { Connection, cookiesOf, locationOf } from '../support/connection.js';
import { payloadOf, personNumber } from '../support/people.js';

const TRIES = 100;
/** Two calls to the provider and one to the store, each at its limit. */
const HUNG_MS = 12_000;
const FAULTS = ['server-error', 'malformed-reply', 'expired-code', 'server-error', 'slow'];

/** What people do to the app at `ports`, and a count of what they meet. */
export function createBrowsers({ ports, simulator }) {
  const broken = {
    "Another person's profile": 0,
    'A request that hung': 0,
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
  const [lost, undone] = [new Set(), new Set()];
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

  function signIn(send, number, { faulty = true } = {}) {
    return persist(async (tries) => {
      const login = await send('/auth/login');
      if (login.status !== 302) return undefined;
      const fault =
        faulty && tries === 0 && number % 21 === 0 ? FAULTS[(number / 21) % FAULTS.length] : undefined;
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
    if (status === 200 && signedOut) undone.add(number);
    if (status === 401 && !signedOut) lost.add(number);
    if (status !== 200 && status !== 401) broken['An unexpected reply']++;
  }

  async function signOut(send, session) {
    await persist(
      async () => (await send('/auth/logout', session.cookie, { method: 'POST' })).status === 303,
    );
    session.signedOut = true;
  }

  return { createBrowser, signIn, signOut, verify, counts: { seen, slowest, broken, lost, undone } };
}
