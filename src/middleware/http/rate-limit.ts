import type { Request, Response } from 'express';
import { type ClientRateLimitInfo, ipKeyGenerator, rateLimit, type Store } from 'express-rate-limit';
import { LRUCache } from 'lru-cache';
import { UaePassError } from '../../protocol/error.js';

const WINDOW_MS = 60_000;
const MAX_ADDRESSES = 20_000;

/** Gives a check that throws `rate_limited`, with Retry-After set, once an address is over the limit. */
export function createRateLimit(limit: number): (req: Request, res: Response) => Promise<void> {
  if (limit === 0) return () => Promise.resolve();
  const limiter = rateLimit({
    windowMs: WINDOW_MS,
    limit,
    store: boundedStore(),
    legacyHeaders: false,
    validate: false,
    requestPropertyName: 'uaePassRateLimit', // The host may have a limiter of its own.
    // Some balancers add the client's port, which would make each connection a new address.
    keyGenerator: (req) => ipKeyGenerator((req.ip ?? '').replace(/^(?:([\d.]+)|\[(.+)\]):\d+$/, '$1$2')),
    handler(req, res, next) {
      const { resetTime } = (req as Request & { uaePassRateLimit: { resetTime: Date } }).uaePassRateLimit;
      res.setHeader('Retry-After', Math.max(1, Math.ceil((resetTime.getTime() - Date.now()) / 1000)));
      next(new UaePassError('rate_limited', `The address made more than ${limit} requests in a minute.`));
    },
  });
  return (req, res) =>
    new Promise((resolve, reject) => {
      void limiter(req, res, (error?: unknown) => (error instanceof Error ? reject(error) : resolve()));
    });
}

/** The library's own store grows with the number of addresses. */
function boundedStore(): Store {
  const counts = new LRUCache<string, ClientRateLimitInfo>({ max: MAX_ADDRESSES });
  return {
    increment(key) {
      const now = Date.now();
      let count = counts.get(key);
      if (!count?.resetTime || count.resetTime.getTime() <= now) {
        count = { totalHits: 0, resetTime: new Date(now + WINDOW_MS) };
        counts.set(key, count);
      }
      count.totalHits++;
      return { ...count };
    },
    decrement(key) {
      const count = counts.get(key);
      if (count) count.totalHits--;
    },
    resetKey: (key) => void counts.delete(key),
  };
}
