import { randomInt } from 'node:crypto';
import { type Endpoint, nameOf } from './address.js';
import { RedisUnavailable } from './failure.js';
import { askInTurn, type Layout } from './layout.js';
import { clientOptions, type Dialer } from './link.js';

/** The slot of an ASCII key: the CRC-16 of its `{tag}`, or else of all of it. */
export function slotOf(key: string): number {
  const hashed = /^[^{]*\{([^}]+)\}/.exec(key)?.[1] ?? key;
  let crc = 0;
  for (let at = 0; at < hashed.length; at++) {
    let byte = (crc >> 8) ^ hashed.charCodeAt(at);
    byte ^= byte >> 4;
    crc = ((crc << 8) ^ (byte << 12) ^ (byte << 5) ^ byte) & 0xffff;
  }
  return crc % 16384;
}

/**
 * Reads a Cluster's map with node-redis's cluster client. Commands do not go through that client: it looks for
 * a new primary only when the old one redirects it, which a dead one never does, and it cannot follow a write
 * with `WAIT`.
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
    const { library, address } = this.#dialer;
    const rootNodes = [clientOptions(address, node, signal)];
    const cluster = library.createCluster({ rootNodes, minimizeConnections: true, useReplicas: true });
    await new Promise((resolve, reject) => void cluster.on('error', reject).connect().then(resolve, reject));

    // A node that announces no host is reached at the one that was asked.
    const endpointOf = ({ host, port }: Endpoint): Endpoint => ({ host: host || node.host, port });
    const primaries = new Map(cluster.masters.map((master) => [master, endpointOf(master)]));
    const [first] = primaries.values();
    if (!first) throw new RedisUnavailable('CLUSTERDOWN');
    const owners = cluster.slots.map(({ master }) => primaries.get(master));
    this.#nodes = [...cluster.masters, ...cluster.replicas].map(endpointOf);
    cluster.destroy();
    return {
      kind: 'cluster',
      primaries: [...primaries.values()],
      primaryOf: (key) => owners[slotOf(key)] ?? first,
    };
  }
}
