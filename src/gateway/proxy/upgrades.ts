import { type IncomingMessage, type Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { hasBody, headerPairs } from './headers.js';

const handshakes = new WeakSet<IncomingMessage>();

export const isWebSocket = (req: IncomingMessage): boolean => handshakes.has(req);

/**
 * Node hands over the bare socket of any request that asks for an upgrade. This gives a WebSocket's handshake a
 * response, so that it takes the same way through the guard as every other request.
 */
export function acceptUpgrades(server: Server): void {
  server.on('upgrade', (req: IncomingMessage, socket: Socket, head: Buffer) => {
    socket.on('error', () => socket.destroy());
    const res = new ServerResponse(req);
    try {
      res.assignSocket(socket);
    } catch {
      // An earlier request on this connection is still being answered.
      socket.destroy();
      return;
    }
    socket.unshift(head);

    if (req.method === 'GET' && req.headers.upgrade?.toLowerCase() === 'websocket' && !hasBody(req)) {
      handshakes.add(req);
      res.shouldKeepAlive = false;
      res.on('finish', () => socket.destroySoon());
      socket.on('drain', () => res.emit('drain'));
      server.emit('request', req, res);
    } else {
      // A tunnel in another protocol, such as h2c, would carry requests that nobody had checked.
      res.detachSocket(socket);
      socket.unshift(withoutUpgrade(req));
      server.emit('connection', socket);
    }
  });
}

/** The request's head again, for Node to parse as a plain request with its body. */
function withoutUpgrade({ method = '', url = '', httpVersion, rawHeaders }: IncomingMessage): Buffer {
  // Not headersDistinct: on Node 20.19 it throws for a header named `constructor`.
  const lines = headerPairs(rawHeaders)
    .filter(([name]) => name.toLowerCase() !== 'upgrade')
    .map(([name, value]) => `${name}: ${value}`);
  const head = [`${method} ${url} HTTP/${httpVersion}`, ...lines, 'connection: close'];
  return Buffer.from(`${head.join('\r\n')}\r\n\r\n`, 'latin1');
}

/** Joins the caller's socket to the app's, once the app has accepted the handshake. */
export function tunnel(caller: Socket, app: Socket): void {
  app.setTimeout(0);
  app.on('error', () => app.destroy());
  app.on('close', () => caller.destroySoon());
  caller.on('close', () => app.destroy());
  caller.pipe(app).pipe(caller);
  // A WebSocket is never half open.
  caller.on('end', () => app.destroySoon());
}
