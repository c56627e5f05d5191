import type { Socket } from 'node:net';
import type { RequestHandler } from 'express';
import { hasBody } from './headers.js';

/** How many requests a caller may send ahead on one connection. No browser sends any. */
const MAX_PIPELINED = 32;

/** Bounds what one connection can hold open, now that a request may last for any time. */
export function connectionLimits(callerSilenceMs: number): RequestHandler {
  const waiting = new WeakMap<Socket, number>();
  const count = (socket: Socket, change: number): number => {
    const total = (waiting.get(socket) ?? 0) + change;
    waiting.set(socket, total);
    return total;
  };

  return (req, res, next) => {
    const { socket, headers } = req;
    function start(): void {
      // Node undoes only `chunked`, so the app would get a body in a coding that nothing names.
      if (!/^chunked$/i.test(headers['transfer-encoding'] ?? 'chunked')) {
        res.writeHead(501, { Connection: 'close' }).end();
        return;
      }
      // A paused request is waiting for the app, which has a limit of its own.
      if (hasBody(req))
        res.setTimeout(callerSilenceMs, () => req.complete || req.isPaused() || socket.destroy());
      next();
    }

    if (res.socket) return start();
    // A pipelined request waits for its turn. Until then, Node would not tell us if its caller had left.
    if (count(socket, 1) > MAX_PIPELINED) socket.destroy();
    res.once('socket', () => {
      count(socket, -1);
      process.nextTick(start);
    });
  };
}
