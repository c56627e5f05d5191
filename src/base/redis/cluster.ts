import { randomInt } from 'node:crypto';
import { type Endpoint, nameOf } from './address.js';
import { RedisUnavailable } from './failure.js';
import { answerOf, askInTurn, type Layout } from './layout.js';
import type { Server } from './server.js';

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

type SlotNode = [host: string | null, port: number];
/** One entry of the reply to CLUSTER SLOTS. */
type SlotRange = [from: number, to: number, primary: SlotNode, ...replicas: SlotNode[]];

/**
 * Reads a Cluster's map. node-redis's `createCluster` is not used. In version 5 it looks for a new primary only
 * when the old one redirects it, which a dead one never does. Version 6 finds the successor of a primary that was
 * killed, but that of a frozen one only once it is tuned.
 */
export class ClusterFinder {
  readonly #seeds: readonly Endpoint[];
  readonly #serverAt: (endpoint: Endpoint) => Server;
  #nodes: Endpoint[] = [];
  /** Those that did not answer when last asked. They are asked last. */
  readonly #silent = new Set<string>();

  constructor(seeds: readonly Endpoint[], serverAt: (endpoint: Endpoint) => Server) {
    this.#seeds = seeds;
    this.#serverAt = serverAt;
  }

  find(): Promise<Layout> {
    // Starting anywhere, so that one node with an old map cannot mislead for long.
    const nodes = [...this.#nodes, ...this.#seeds];
    nodes.push(...nodes.splice(0, randomInt(nodes.length)));
    const rank = (node: Endpoint): number => Number(this.#silent.has(nameOf(node)));
    nodes.sort((one, other) => rank(one) - rank(other));
    return askInTurn(nodes, async (node) => {
      this.#silent.add(nameOf(node));
      const server = this.#serverAt(node);
      const ranges = await answerOf(server, server.send({ args: ['CLUSTER', 'SLOTS'] }));
      const layout = this.#layoutOf(ranges as SlotRange[], node);
      this.#silent.delete(nameOf(node));
      return layout;
    });
  }

  #layoutOf(ranges: SlotRange[], asked: Endpoint): Layout {
    const nodes = new Map<string, Endpoint>();
    function endpointOf([host, port]: SlotNode): Endpoint {
      // A node that announces no host is reached at the one that was asked.
      const endpoint = { host: host || asked.host, port };
      if (!nodes.has(nameOf(endpoint))) nodes.set(nameOf(endpoint), endpoint);
      return nodes.get(nameOf(endpoint)) as Endpoint;
    }
    const owners = new Array<Endpoint | undefined>(SLOTS);
    const primaries = new Set<Endpoint>();
    for (const [from, to, primary, ...replicas] of ranges) {
      owners.fill(endpointOf(primary), from, to + 1);
      primaries.add(endpointOf(primary));
      replicas.forEach(endpointOf);
    }
    const [first] = primaries;
    if (!first) throw new RedisUnavailable('CLUSTERDOWN');
    this.#nodes = [...nodes.values()];
    return { kind: 'cluster', primaries: [...primaries], primaryOf: (key) => owners[slotOf(key)] ?? first };
  }
}
