import type { ServerResponse } from 'node:http';
import type { Request } from 'express';
import { LRUCache } from 'lru-cache';
import { UaePassError } from '../../protocol/error.js';

const WINDOW_MS = 60_000;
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

/**
 * What a request is counted under: its address, or the /56 network that one IPv6 customer gets.
 * express-rate-limit has this too, but takes a quarter as long to load as Express does.
 */
export function addressOf(req: Request): string {
  // Some balancers add the client's port, which would make each connection a new address.
  const address = (req.ip ?? '')
    .replace(/^(?:([\d.]+)|\[(.+)\]):\d+$/, '$1$2')
    .replace(/^::ffff:(?=\d+\.)|%.*/gi, '');
  const ipv6 = address.includes(':') && URL.parse(`http://[${address}]`)?.hostname.slice(1, -1);
  if (!ipv6) return address;
  if (ipv6.startsWith('::')) return ipv6; // Loopback, or an IPv4 address in disguise.
  const zeros = ':0'.repeat(8 - ipv6.split(':').filter(Boolean).length);
  const groups = ipv6.replace('::', `${zeros}:`).split(':', 4);
  return groups
    .map((group) => group.padStart(4, '0'))
    .join('')
    .slice(0, 56 / 4);
}
