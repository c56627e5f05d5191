import { once } from 'node:events';
import { createServer } from 'node:http';
import { onTestFinished } from 'vitest';

/** Listens on a free loopback port until the test ends. Takes a request handler or a server. */
export async function listen(handler) {
  const server = handler?.closeAllConnections ? handler : createServer(handler);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });
  const { port } = server.address();
  return { server, port, url: `http://127.0.0.1:${port}` };
}

export async function bodyOf(req) {
  return Buffer.concat(await req.toArray()).toString();
}
