import { createServer, IncomingMessage, type Server, type ServerOptions, ServerResponse } from 'node:http';
import type { Express } from 'express';

/**
 * A server whose requests are born with Express's prototypes. Express otherwise swaps them on each request,
 * which gives every request a shape of its own in V8 and slows each line that touches it.
 */
export function createExpressServer(options: ServerOptions = {}): {
  server: Server;
  mount: (app: Express) => void;
} {
  class Request extends IncomingMessage {}
  class Response<R extends IncomingMessage> extends ServerResponse<R> {}
  const server = createServer({ ...options, IncomingMessage: Request, ServerResponse: Response });

  function mount(app: Express): void {
    app.request = Object.setPrototypeOf(Request.prototype, app.request) as Express['request'];
    app.response = Object.setPrototypeOf(Response.prototype, app.response) as Express['response'];
    server.on('request', app);
  }
  return { server, mount };
}
