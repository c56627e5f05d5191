import { once } from 'node:events';
import type { Server, ServerResponse } from 'node:http';
import { Server as TcpServer, type Socket } from 'node:net';

/** Inside the 30 s that most supervisors allow, and above two calls to UAE PASS. */
const DRAIN_MS = 25_000;
/** A request may be on its way down a connection that looks idle, so idle ones are closed only this often. */
const SWEEP_MS = 500;

/** Resolves at SIGTERM or SIGINT. Later ones are ignored, because npm passes on a Ctrl-C that we have had already. */
export function stopSignal(): Promise<string> {
  return new Promise((resolve) => {
    process.on('SIGTERM', resolve).on('SIGINT', resolve);
  });
}

export interface Drainer {
  /** From now on, each reply tells its caller not to use the connection again. */
  endKeepAlive(): void;
  /** Stops listening, and waits for the requests under way. Gives the number of connections that it had to cut. */
  drain(limitMs?: number): Promise<number>;
}

export function drainer(server: Server): Drainer {
  /** Each open connection, with its latest reply. */
  const connections = new Map<Socket, ServerResponse | undefined>();
  let keepAlive = true;
  server.on('connection', (socket) => {
    // The gateway hands a connection back after an upgrade that it ignores.
    if (connections.has(socket)) return;
    connections.set(socket, undefined);
    socket.once('close', () => connections.delete(socket));
  });
  server.prependListener('request', (req, res) => {
    if (connections.has(req.socket)) connections.set(req.socket, res);
    if (!keepAlive) res.setHeader('Connection', 'close');
  });

  function endKeepAlive(): void {
    keepAlive = false;
    for (const res of connections.values()) if (res && !res.headersSent) res.setHeader('Connection', 'close');
  }

  async function drain(limitMs = DRAIN_MS): Promise<number> {
    endKeepAlive();
    const sweep = setInterval(() => {
      server.closeIdleConnections();
      // Browsers open connections ahead of need, and Node does not count those as idle.
      for (const socket of connections.keys()) if (socket.bytesRead === 0) socket.destroy();
    }, SWEEP_MS);
    let cut = 0;
    const deadline = setTimeout(() => {
      cut = connections.size;
      // Not closeAllConnections(), which leaves WebSockets open.
      for (const socket of connections.keys()) socket.destroy();
    }, limitMs);
    // The HTTP server's own close() would end the idle connections at once.
    await once(TcpServer.prototype.close.call(server), 'close');
    clearInterval(sweep);
    clearTimeout(deadline);
    return cut;
  }

  return { endKeepAlive, drain };
}
