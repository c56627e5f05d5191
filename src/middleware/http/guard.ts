import type { NextFunction, Request, Response } from 'express';

/** A middleware that leaves the types of a route's parameters as its path gives them. */
export type Guard = <Params extends Request['params']>(
  req: Request<Params>,
  res: Response,
  next: NextFunction,
) => unknown;

/** Express 4 ignores a handler's promise, so a rejection is passed to `next` here. */
export function guard(
  handler: (req: Request, res: Response, next: NextFunction) => Promise<void> | void,
): Guard {
  return (req, res, next) => handler(req, res, next)?.catch(next);
}
