import { setTimeout as delay } from 'node:timers/promises';
import type { Endpoint } from './address.js';
import { RedisUnavailable, replyWord, unavailable } from './failure.js';
import type { Layout } from './layout.js';
import type { Server } from './server.js';
import type { Topology } from './topology.js';

/** The pause before each further try. */
const PAUSES_MS = [0, 0, 50, 150, 300];
/** Replies that another server, or the same one a moment later, may not give. */
const PASSING = ['MOVED', 'ASK', 'TRYAGAIN', 'CLUSTERDOWN', 'READONLY', 'UNBLOCKED', 'MASTERDOWN', 'LOADING'];

/** The commands that share one time limit. Once it is over, none is sent. */
export interface Call {
  over: boolean;
  waitingOn: Server[];
}

export async function firstLayout(topology: Topology, call: Call): Promise<Layout> {
  for (let tries = 0; ; tries++) {
    try {
      return topology.layout ?? (await topology.search());
    } catch (error) {
      await pauseOrThrow(error, tries, call);
    }
  }
}

/** Gets one command to its primary, across a lost connection, a change of primary or a slot that has moved. */
export async function deliver(
  topology: Topology,
  call: Call,
  { key, words, replicated }: { key: string; words: string[]; replicated?: boolean },
): Promise<unknown> {
  let redirect: Redirect | undefined;
  for (let tries = 0; !call.over; tries++) {
    const layout = topology.layout as Layout;
    const server = topology.serverAt(redirect?.to ?? layout.primaryOf(key));
    call.waitingOn.push(server);
    let error: unknown;
    try {
      return await server.send({ words, asking: redirect?.asking }, replicated);
    } catch (thrown) {
      error = thrown;
    } finally {
      call.waitingOn.splice(call.waitingOn.indexOf(server), 1);
    }
    const word = replyWord(error);
    if (word === 'READONLY' || word === 'MASTERDOWN') server.reconnect();
    if (word === 'MOVED' || (layout.kind !== 'single' && word !== 'ASK' && isPassing(error)))
      topology.doubt();
    redirect = redirectIn(error, server);
    if (redirect && layout.kind !== 'cluster') {
      redirect = undefined;
      error = new RedisUnavailable('it is a Cluster, and refuses CLUSTER SLOTS');
    }
    await pauseOrThrow(error, tries, call, words[0]);
  }
  throw new RedisUnavailable('the time was up');
}

function isPassing(error: unknown): boolean {
  const word = replyWord(error);
  return word === undefined || PASSING.includes(word);
}

async function pauseOrThrow(error: unknown, tries: number, call: Call, command?: string): Promise<void> {
  const pauseMs = PAUSES_MS[tries];
  if (pauseMs === undefined || call.over || !isPassing(error)) throw unavailable(error, command);
  if (pauseMs > 0) await delay(pauseMs);
}

interface Redirect {
  to: Endpoint;
  asking: boolean;
}

function redirectIn(error: unknown, from: Server): Redirect | undefined {
  const [, word, host, port] = /^(MOVED|ASK) \d+ (.*):(\d+)$/.exec((error as Error).message) ?? [];
  if (!word) return undefined;
  return { to: { host: host || from.endpoint.host, port: Number(port) }, asking: word === 'ASK' };
}
