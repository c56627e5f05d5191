import { setTimeout as delay } from 'node:timers/promises';
import type { Endpoint } from './address.js';
import { RedisUnavailable, replyWord, unavailable } from './failure.js';
import type { Layout } from './layout.js';
import type { Server } from './server.js';
import type { Topology } from './topology.js';

/** The wait before each further try. */
const BACK_OFF_MS = [0, 0, 50, 150, 300];
/** Replies that another server, or the same one a moment later, may not give. */
const TRANSIENT = ['MOVED', 'ASK', 'TRYAGAIN', 'CLUSTERDOWN', 'UNBLOCKED', 'LOADING'];
/** Replies that a new connection may not get: the primary has changed, or our credentials have expired. */
const NEEDS_RECONNECT = ['READONLY', 'MASTERDOWN', 'NOAUTH'];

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
      await backOffOrThrow(error, tries, call);
    }
  }
}

/** Gets one command to its primary, across a lost connection, a change of primary or a slot that has moved. */
export async function route(
  topology: Topology,
  call: Call,
  { key, args, replicated }: { key: string; args: string[]; replicated?: boolean },
): Promise<unknown> {
  let redirect: Redirect | undefined;
  for (let tries = 0; !call.over; tries++) {
    const layout = topology.layout as Layout;
    const server = topology.serverAt(redirect?.to ?? layout.primaryOf(key));
    call.waitingOn.push(server);
    let error: unknown;
    try {
      return await server.send({ args, asking: redirect?.asking, call }, replicated);
    } catch (thrown) {
      error = thrown;
    } finally {
      call.waitingOn.splice(call.waitingOn.indexOf(server), 1);
    }
    const word = replyWord(error);
    if (word && NEEDS_RECONNECT.includes(word)) server.reconnect();
    if (word === 'MOVED' || (layout.kind !== 'single' && word !== 'ASK' && isTransient(error)))
      topology.refresh();
    redirect = redirectIn(error, server);
    if (redirect && layout.kind !== 'cluster') {
      redirect = undefined;
      error = new RedisUnavailable('it is a Cluster, and refuses CLUSTER SLOTS');
    }
    await backOffOrThrow(error, tries, call, args[0]);
  }
  throw new RedisUnavailable('the time was up');
}

function isTransient(error: unknown): boolean {
  const word = replyWord(error);
  return word === undefined || TRANSIENT.includes(word) || NEEDS_RECONNECT.includes(word);
}

async function backOffOrThrow(error: unknown, tries: number, call: Call, command?: string): Promise<void> {
  const waitMs = BACK_OFF_MS[tries];
  if (waitMs === undefined || call.over || !isTransient(error)) throw unavailable(error, command);
  if (waitMs > 0) await delay(waitMs);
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
