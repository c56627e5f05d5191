import type { Request } from 'express';

/** The routes under the auth path, which Express does not know as routes. */
const AUTH_ROUTE = /^\/(login|logout|logout-everywhere|problem|button\.css|sign-in|logo|check|forward)(\/|$)/;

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
      const name = path.startsWith(paths.auth) && AUTH_ROUTE.exec(path.slice(paths.auth.length))?.[1];
      if (name) return `/auth/${name}`;
    }
    return 'other';
  };
}
