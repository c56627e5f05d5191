import type { IncomingMessage } from 'node:http';
import type { Request } from 'express';

type Headers = Pick<IncomingMessage, 'headers'>;

/** A person is looking: answer with a page or a redirect, not with JSON. */
export function wantsPage(req: Headers): boolean {
  return !isBackground(req) && acceptsHtml(req);
}

/** The request shows that it is a script's, an image's or a prefetch, and no person's move to a page. */
export function isBackground(req: Headers): boolean {
  const { headers } = req;
  const { accept, 'sec-fetch-dest': destination } = headers;
  if (isPrefetch(req) || headers['hx-request']) return true;
  // A navigation that passed through a service worker has lost its destination.
  if (destination === 'empty') return !isNavigation(req);
  if (destination) return destination !== 'document';
  return headers['x-requested-with'] === 'XMLHttpRequest' || !/text\/html|\*\/\*/.test(accept ?? '*/*');
}

/** A browser says that it is loading a page. Other clients never do. */
export function isNavigation(req: Headers): boolean {
  const { 'sec-fetch-mode': mode, 'upgrade-insecure-requests': upgrade } = req.headers;
  // A service worker's `fetch(request, options)` changes the mode, but keeps the headers of a navigation.
  return mode === 'navigate' || (mode === 'same-origin' && upgrade === '1' && acceptsHtml(req));
}

/** The browser, or Turbo, is guessing at the next page. */
export function isPrefetch({ headers }: Headers): boolean {
  return (headers['sec-purpose'] ?? headers.purpose ?? headers['x-sec-purpose']) !== undefined;
}

/** A script in a browser, which cannot follow a redirect to another site. Over plain HTTP, only Origin shows one. */
export function isBrowserScript(req: Headers): boolean {
  const { origin, 'sec-fetch-dest': destination, 'sec-fetch-site': site } = req.headers;
  return (destination ?? site ?? origin) !== undefined && isBackground(req);
}

function acceptsHtml({ headers }: Headers): boolean {
  return headers.accept?.includes('text/html') ?? false;
}

/** Read from the URL itself, so that the application's query parser makes no difference. */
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
