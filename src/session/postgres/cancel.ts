import { connect } from 'node:net';
import type { PostgresClient } from './pool.js';

const CANCEL_REQUEST = 80877102;
const WAIT_MS = 1000;

interface Backend {
  host: string;
  port: number;
  processID: number;
  secretKey: number;
}

/**
 * Asks the server to stop a client's statement, with the protocol's CancelRequest. Closing the connection does not:
 * a statement that waits for a lock goes on waiting, and such statements would soon take every connection that the
 * database allows. pg has no public way to cancel, and a pooler refuses `statement_timeout` in a new connection.
 */
export function cancelStatement(client: PostgresClient): Promise<void> {
  const { host, port, processID, secretKey } = client as Partial<Backend>;
  if (!host || !port || typeof processID !== 'number' || typeof secretKey !== 'number') {
    return Promise.resolve();
  }
  const message = Buffer.alloc(16);
  [message.length, CANCEL_REQUEST, processID, secretKey].forEach((word, index) =>
    message.writeInt32BE(word, 4 * index),
  );
  return new Promise((resolve) => {
    const socket = connect(host.startsWith('/') ? { path: `${host}/.s.PGSQL.${port}` } : { host, port });
    // The server never replies. It closes the connection when it has acted.
    socket.setTimeout(WAIT_MS, () => socket.destroy());
    socket.on('error', () => undefined).on('close', () => resolve());
    socket.resume().write(message);
  });
}
