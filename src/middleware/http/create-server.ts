import * as http from 'node:http';
import type { Application } from 'express';

/** Keep-alive outlasts a load balancer's usual 60 s, or it would reuse a connection that we have just closed. */
const KEEP_ALIVE_MS = 65_000;

/**
 * An HTTP server for any Express app, on which requests are born with the app's prototypes. Express otherwise swaps
 * them on each request, which gives every request a shape of its own in V8 and slows each line that touches it.
 *
 * @example
 * createServer(app).listen(3000);
 */
export function createServer(app: Application, options: http.ServerOptions = {}): http.Server {
  class AppRequest extends http.IncomingMessage {}
  class AppResponse<R extends http.IncomingMessage> extends http.ServerResponse<R> {}
  const prototypes = app as Application & Record<'request' | 'response', object>;
  prototypes.request = Object.setPrototypeOf(AppRequest.prototype, prototypes.request) as object;
  prototypes.response = Object.setPrototypeOf(AppResponse.prototype, prototypes.response) as object;
  const classes = { IncomingMessage: AppRequest, ServerResponse: AppResponse };
  return http.createServer({ keepAliveTimeout: KEEP_ALIVE_MS, ...options, ...classes }, app);
}
