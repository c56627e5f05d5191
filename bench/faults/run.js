import { randomBytes } from 'node:crypto';
import { setTimeout as delay } from 'node:timers/promises';
import { freePort } from '../../test/support/free-port.js';
import { PRODUCT, startServer } from '../support/processes.js';
import { createBrowsers } from './browsers.js';

const BROWSERS = 32;
/** Enough that every shard has some. */
const WITNESSES = 12;
const RECOVERY_MS = 5000;

/** Takes `people` through two processes on `store`, under faults. Gives the figures, and whether they pass. */
export async function run({ store, simulator, people }) {
  const ports = [await freePort(), await freePort()];
  const env = {
    UAEPASS_ENV: 'simulator',
    UAEPASS_URL: simulator.url,
    BASE_URL: 'http://127.0.0.1:3000',
    RATE_LIMIT: 0,
    ...store.env,
    SESSION_SECRET: randomBytes(32).toString('hex'),
  };
  const start = (port) => startServer(PRODUCT, { env, port, pinned: false, probed: false });
  const servers = [await start(ports[0]), await start(ports[1])];
  const { createBrowser, signIn, signOut, verify, counts } = createBrowsers({ ports, simulator });
  const { seen, slowest, broken, lost, undone } = counts;

  async function forEveryone(journey) {
    let next = 0;
    async function browse() {
      const send = createBrowser();
      while (next < people) await journey(send, next++);
    }
    await Promise.all(Array.from({ length: BROWSERS }, browse));
  }

  async function restart(index) {
    servers[index].kill();
    await delay(1000);
    servers[index] = await start(ports[index]);
  }

  /** Service is back when each witness has signed in, been known to both processes, and signed out. */
  const recoveries = {};
  const timeRecovery = (name) => async () => {
    const began = performance.now();
    async function witness(_, n) {
      const send = createBrowser();
      const session = await signIn(send, people + n, { faulty: false });
      for (const at of ports.keys()) await verify(send, session, at);
      await signOut(send, session);
    }
    await Promise.all(Array.from({ length: WITNESSES }, witness));
    recoveries[`Service again after the ${name}, ms`] = Math.round(performance.now() - began);
  };

  const troubles = [
    () => restart(0),
    () => store.kill(timeRecovery('kill')),
    () => restart(1),
    () => store.freeze(timeRecovery('freeze')),
  ];
  const [sessions, began] = [[], performance.now()];
  let [signingIn, slotsMoved] = [true, 0];
  let trouble, gate;

  async function moveSlots() {
    for (; signingIn && store.moveSlot && slotsMoved < 5000; slotsMoved++) await store.moveSlot();
  }

  async function journey(send, number) {
    // One trouble at a time, and each under full load: people wait for the last one to end.
    const due = troubles[number / Math.floor(people / 5) - 1];
    if (due) {
      const last = trouble;
      trouble = Promise.resolve(last).then(due);
      gate = last;
    }
    await gate;
    const session = (sessions[number] = await signIn(send, number));
    seen['Sign-ins']++;
    await verify(send, session);
    if (number % 3 !== 0) return;
    await signOut(send, session);
    seen['Sign-outs']++;
    await verify(send, session);
  }

  try {
    await Promise.all([forEveryone(journey).finally(() => (signingIn = false)), moveSlots()]);
    await trouble;
    await forEveryone(async (send, number) => {
      for (const at of ports.keys()) await verify(send, sessions[number], at);
    });
  } finally {
    for (const server of servers) server.kill();
  }

  const mustBeNone = { ...broken, 'A sign-out that was undone': undone.size };
  const figures = {
    ...seen,
    'Slots moved': slotsMoved,
    ...slowest,
    ...recoveries,
    Seconds: Math.round((performance.now() - began) / 1000),
    ...mustBeNone,
    'A completed sign-in that was lost': lost.size,
  };
  // Only a replica can be behind, so only a failover may lose a sign-in.
  const passed =
    !Object.values(mustBeNone).some(Boolean) &&
    Object.values(recoveries).every((ms) => ms <= RECOVERY_MS) &&
    (store.replicated || lost.size === 0);
  return { figures, passed };
}
