import type { ServerResponse } from 'node:http';
import type { Request } from 'express';
import ipaddr from 'ipaddr.js';
import { LRUCache } from 'lru-cache';
import { UaePassError } from '../../protocol/error.js';

const WINDOW_MS = 60_000;
const IPV6_NETWORK_BYTES = 56 / 8;
const MAX_ADDRESSES = 20_000;

/** So many a minute for each address; 0 is no limit. express-rate-limit's own store would grow without bound. */
export class RateLimit {
  readonly #limit: number;
  readonly #windows = new LRUCache<string, { count: number; endsAt: number }>({
    maxSize: MAX_ADDRESSES,
    sizeCalculation: () => 1,
  });

  constructor(limit: number) {
    this.#limit = limit || Infinity;
  }

  /** Counts a request, or throws if its address is over the limit. */
  admit(req: Request, res: ServerResponse): void {
    if (this.#limit === Infinity) return;
    const address = addressOf(req);
    this.requireRoom(address, res);
    this.count(address);
  }

  count(address: string): void {
    const window = this.#windows.get(address);
    if (window && window.endsAt > Date.now()) window.count++;
    else this.#windows.set(address, { count: 1, endsAt: Date.now() + WINDOW_MS });
  }

  /** How many more the address may have. At none, it throws `rate_limited`, with Retry-After set. */
  requireRoom(address: string, res: ServerResponse): number {
    const { count = 0, endsAt = 0 } = this.#windows.get(address) ?? {};
    const remainingMs = endsAt - Date.now();
    const room = this.#limit - (remainingMs > 0 ? count : 0);
    if (room > 0) return room;
    res.setHeader('Retry-After', Math.ceil(remainingMs / 1000));
    throw new UaePassError('rate_limited', `The address has had its ${this.#limit} for this minute.`);
  }
}

/** What a request is counted under: its address, or the /56 network that one IPv6 customer gets. */
export function addressOf(req: Request): string {
  // Some balancers add the client's port, which would make each connection a new address.
  const text = (req.ip ?? '').replace(/^(?:([\d.]+)|\[(.+)\]):\d+$/, '$1$2');
  if (!ipaddr.IPv6.isValid(text)) return text;
  const address = ipaddr.process(text);
  if (address.kind() === 'ipv4') return address.toString();
  return Buffer.from(address.toByteArray().slice(0, IPV6_NETWORK_BYTES)).toString('hex');
}
