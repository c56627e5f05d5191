import type { Request } from 'express';

interface Layer {
  name: string;
  handle: object;
  /** Express 5 and 4 each say in their own way that a layer has no path. */
  slash?: boolean;
  regexp?: { fast_slash?: boolean };
}

/** A cookie as express-session signs it, with its default length of id. */
const SESSION_COOKIE = /=s%3A[\w-]{32}\./;

/**
 * Whether the application plainly has `app.use(session())` before `app.use(uaePass())`. This reads Express's own list
 * of middleware, and gives false if it cannot tell. A true answer only ever makes us refuse sooner.
 */
export function isMountedEverywhere({ app }: Request): boolean {
  const { stack } = Reflect.get(app, 'del' in app ? '_router' : 'router') as { stack: Layer[] };
  const session = stack.findIndex(
    ({ name, slash, regexp }) => name === 'session' && (slash ?? regexp?.fast_slash),
  );
  return session >= 0 && session < stack.findIndex(({ handle }) => 'signInOf' in handle);
}

/** For a request that came with no `req.session`: express-session gives none while its store is disconnected. */
export function isStoreDown(req: Request): boolean {
  return SESSION_COOKIE.test(req.headers.cookie ?? '') && isMountedEverywhere(req);
}
