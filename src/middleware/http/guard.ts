import type { NextFunction, Request, Response } from 'express';

/** A middleware that leaves the types of a route's parameters, query and body to the handlers beside it. */
export type Guard = <Params, ResBody, ReqBody, Query, Locals extends Record<string, unknown>>(
  req: Request<Params, ResBody, ReqBody, Query, Locals>,
  res: Response<ResBody, Locals>,
  next: NextFunction,
) => unknown;

/** Express 4 ignores a handler's promise, so a rejection is passed to `next` here. */
export function guard(
  handler: (req: Request, res: Response, next: NextFunction) => Promise<void> | void,
): Guard {
  return (req, res, next) => handler(req as Request, res as Response, next)?.catch(next);
}
