import { randomInt } from 'node:crypto';
import { type Endpoint, nameOf } from './address.js';
import { RedisUnavailable } from './failure.js';
import { askInTurn, type Layout } from './layout.js';
import { type Dialer, Link } from './link.js';

const SLOTS = 16384;

/** The slot of an ASCII key: the CRC-16 of its `{tag}`, or else of all of it. */
export function slotOf(key: string): number {
  const hashed = /^[^{]*\{([^}]+)\}/.exec(key)?.[1] ?? key;
  let crc = 0;
  for (let at = 0; at < hashed.length; at++) {
    let byte = (crc >> 8) ^ hashed.charCodeAt(at);
    byte ^= byte >> 4;
    crc = ((crc << 8) ^ (byte << 12) ^ (byte << 5) ^ byte) & 0xffff;
  }
  return crc % SLOTS;
}

/**
 * Reads a Cluster's map. node-redis's `createCluster` is not used: it looks for a new primary only when the old
 * one redirects it, which a dead one never does, and it cannot follow a write with `WAIT`.
 */
export class ClusterFinder {
  readonly #dialer: Dialer;
  readonly #closed: AbortSignal;
  #nodes: Endpoint[] = [];
  /** Those that did not answer when last asked. They are asked last. */
  readonly #silent = new Set<string>();

  constructor(dialer: Dialer, closed: AbortSignal) {
    this.#dialer = dialer;
    this.#closed = closed;
  }

  find(): Promise<Layout> {
    // Starting anywhere, so that one node with an old map cannot mislead for long.
    const nodes = [...this.#nodes, ...this.#dialer.address.endpoints];
    nodes.push(...nodes.splice(0, randomInt(nodes.length)));
    const rank = (node: Endpoint): number => Number(this.#silent.has(nameOf(node)));
    nodes.sort((one, other) => rank(one) - rank(other));
    return askInTurn(nodes, this.#closed, async (node, signal) => {
      this.#silent.add(nameOf(node));
      const layout = await this.#ask(node, signal);
      this.#silent.delete(nameOf(node));
      return layout;
    });
  }

  async #ask(node: Endpoint, signal: AbortSignal): Promise<Layout> {
    const link = new Link(this.#dialer, node, signal);
    await link.ready;
    const nodes = new Map<string, Endpoint>();
    function endpointOf({ host, port }: Endpoint): Endpoint {
      // A node that announces no host is reached at the one that was asked.
      const endpoint = { host: host || node.host, port };
      if (!nodes.has(nameOf(endpoint))) nodes.set(nameOf(endpoint), endpoint);
      return nodes.get(nameOf(endpoint)) as Endpoint;
    }
    const owners = new Array<Endpoint | undefined>(SLOTS);
    const primaries = new Set<Endpoint>();
    for (const { from, to, master, replicas } of await link.client.clusterSlots()) {
      owners.fill(endpointOf(master), from, to + 1);
      primaries.add(endpointOf(master));
      replicas.forEach(endpointOf);
    }
    const [first] = primaries;
    if (!first) throw new RedisUnavailable('CLUSTERDOWN');
    this.#nodes = [...nodes.values()];
    return { kind: 'cluster', primaries: [...primaries], primaryOf: (key) => owners[slotOf(key)] ?? first };
  }
}
