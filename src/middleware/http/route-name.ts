import type { RedirectRules } from './return-to.js';

/** Every route that the middleware can serve under `authPath`. The route table, the settings and the log follow this. */
export const ROUTE_NAMES = [
  'login',
  'callback',
  'logout',
  'logout-everywhere',
  'problem',
  'button.css',
  'account',
  'account/choose',
  'account/link',
  'account/create',
] as const;

export type RouteName = (typeof ROUTE_NAMES)[number];

export function isRouteName(name: string | undefined): name is RouteName {
  return ROUTE_NAMES.some((known) => known === name);
}

/** Gives a function that tells which of our routes a URL is, by its name under `authPath`. */
export function routeNamer(
  basePath: string,
  { authPath, callbackPath }: RedirectRules,
): (url: string) => string | undefined {
  const literal = (path: string): string => path.replace(/[^\w/]/g, '\\$&');
  const callback = literal(callbackPath.replace(/\/$/, ''));
  // With the base path or without, because a proxy may strip it.
  const pattern = new RegExp(
    `^(?:${literal(basePath)})?(?:${callback}|${literal(authPath)}/([a-z.-]+(?:/[a-z]+)?))/?(?:$|\\?)`,
  );
  return (url) => {
    const match = pattern.exec(url);
    // Once the callback has a path of its own, the usual one is the application's.
    return !match || match[1] === 'callback' ? undefined : (match[1] ?? 'callback');
  };
}
