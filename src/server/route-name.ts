import type { Request } from 'express';
import { ROUTE_NAMES } from '../middleware/http/route-name.js';

/** What is served under the auth path: the middleware's routes, and those that the gateway adds. */
const AUTH_ROUTES = new Set<string>([
  ...ROUTE_NAMES,
  'sign-in',
  'logo',
  'check',
  'forward',
  'healthz',
  'readyz',
]);

export type RouteName = (req: Request) => string;

/**
 * Names a finished request by its route, from a short list: a URL can hold a code, or anything that a caller typed.
 * The auth routes go by their default paths wherever they are, so that one alert fits every deployment.
 */
export function routeNames(basePath: string, paths: { auth: string; callback: string }): RouteName {
  return (req) => {
    const pattern = (req.route as { path: string } | undefined)?.path;
    const mount = (req.baseUrl as string | undefined)?.toLowerCase() ?? '';
    if (mount === '/assets') return mount;
    if (pattern) return mount && pattern === '/' ? mount : mount + pattern;

    const [asked = ''] = ((req.originalUrl as string | undefined) ?? '').split('?', 1);
    for (const path of [asked, basePath + asked]) {
      if (path === paths.callback) return '/auth/callback';
      const [name = ''] = path.slice(paths.auth.length + 1).split('/', 1);
      if (path.startsWith(`${paths.auth}/`) && name !== 'callback' && AUTH_ROUTES.has(name))
        return `/auth/${name}`;
    }
    return 'other';
  };
}
