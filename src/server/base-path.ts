import type { RequestHandler } from 'express';
import type { UaePassOptions } from '../index.js';

/** Empty, or with a slash at the start and none at the end. */
export function basePathOf(baseUrl: string): string {
  return URL.parse(baseUrl)?.pathname.replace(/\/$/, '') ?? '';
}

/** Without the base path. It is needed before there is a middleware to ask. */
export function authPathOf({ authPath = '/auth' }: UaePassOptions): string {
  return authPath.replace(/\/$/, '');
}

/** Routes are written without the base path, because a proxy may or may not have stripped it. */
export function stripBasePath(basePath: string): RequestHandler {
  return (req, _res, next) => {
    const rest = req.url.slice(basePath.length);
    if (req.url.startsWith(basePath) && /^($|[/?])/.test(rest)) req.url = rest.replace(/^\/?/, '/');
    next();
  };
}
