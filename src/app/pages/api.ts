import type { RequestHandler } from 'express';
import { requireBearer, requireSignIn } from '../../index.js';
import type { AppConfig } from '../config.js';

/** A request with a bearer token is judged by that token alone, never by a cookie beside it. */
export function apiGuard({ bearerClientIds }: AppConfig): RequestHandler {
  const bySession = requireSignIn({ api: true });
  if (!bearerClientIds) return bySession;
  const byToken = requireBearer({ clientIds: bearerClientIds });
  return (req, res, next) =>
    (req.uaePass.user && !/^Bearer\b/i.test(req.headers.authorization ?? '') ? bySession : byToken)(
      req,
      res,
      next,
    );
}

export const showUser: RequestHandler = (req, res) => {
  res.json(req.uaePass.user);
};
