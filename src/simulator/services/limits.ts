import type { RequestHandler } from 'express';

/** OpenSPP's limits: so many a minute and a day, successes included, with Retry-After rounded down. */
export function limits(perMinute: number, perDay: number): RequestHandler {
  let times: number[] = [];
  return (_req, res, next) => {
    const now = Date.now();
    times = times.filter((time) => time > now - 86_400_000);
    const freeAt = Math.max((times.at(-perMinute) ?? 0) + 60_000, (times.at(-perDay) ?? 0) + 86_400_000);
    const allowed = freeAt <= now;
    if (allowed) times.push(now);
    const thisMinute = times.filter((time) => time > now - 60_000);
    res.set({
      'X-RateLimit-Limit': String(perMinute),
      'X-RateLimit-Remaining': String(allowed ? perMinute - thisMinute.length : 0),
      'X-RateLimit-Reset': String(Math.floor(Math.max(freeAt, (thisMinute[0] ?? now) + 60_000) / 1000)),
    });
    if (allowed) return next();
    res.set('Retry-After', String(Math.floor((freeAt - now) / 1000)));
    res.status(429).json({ detail: 'Rate limit exceeded' });
  };
}
