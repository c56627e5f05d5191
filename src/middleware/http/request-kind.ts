import type { Request } from 'express';
import { UaePassError } from '../../protocol/error.js';

/** The request shows that it is a script's, an image's or a prefetch, and no person's move to a page. */
export function isBackground({ headers }: Request): boolean {
  const { accept, 'sec-fetch-dest': destination } = headers;
  if (headers['sec-purpose'] ?? headers.purpose) return true;
  // A navigation that passed through a service worker has lost its destination, but not its mode.
  if (destination === 'empty') return headers['sec-fetch-mode'] !== 'navigate';
  if (destination) return destination !== 'document';
  return headers['x-requested-with'] === 'XMLHttpRequest' || !/text\/html|\*\/\*/.test(accept ?? '*/*');
}

/** A browser says that it is loading a page. Other clients never do. */
export function isNavigation({ headers }: Request): boolean {
  return headers['sec-fetch-mode'] === 'navigate';
}

/** A person is looking: answer with a page or a redirect, not with JSON. */
export function wantsPage(req: Request): boolean {
  return !isBackground(req) && (req.headers.accept?.includes('text/html') ?? false);
}

/**
 * Refuses what a browser sent from another origin. Sec-Fetch-Site comes first, because a page under
 * `no-referrer` posts `Origin: null` even to itself. A request with none of these headers is no browser's.
 */
export function requireSameOrigin({ headers }: Request, origin: string): void {
  const site = headers['sec-fetch-site'];
  const source = headers.origin ?? headers.referer;
  const own = site ? site === 'same-origin' : source === undefined || URL.parse(source)?.origin === origin;
  if (!own) throw new UaePassError('cross_site_request', 'The request came from another origin.');
}

/** Read from the URL itself, so that the host's query parser makes no difference. */
export function queryOf({ originalUrl }: Request): URLSearchParams {
  const start = originalUrl.indexOf('?');
  return new URLSearchParams(start < 0 ? '' : originalUrl.slice(start));
}

/** A parameter that was sent exactly once. */
export function single(query: URLSearchParams, name: string): string | undefined {
  const values = query.getAll(name);
  return values.length === 1 ? values[0] : undefined;
}

export function pathOf({ originalUrl }: Request): string {
  const end = originalUrl.indexOf('?');
  return end < 0 ? originalUrl : originalUrl.slice(0, end);
}
