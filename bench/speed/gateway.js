// The servers that the gateway's proxy is measured with. Run as a program, it is httpxy with no check at all.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { fileURLToPath } from 'node:url';

export const BARE_PROXY = fileURLToPath(import.meta.url);

/** Runs an app in this process. Gives the gateway's variable for it, and a function that stops it. */
export async function startApp(handler) {
  const server = createServer({ requestTimeout: 0, keepAliveTimeout: 0 }, handler);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    env: { GATEWAY_UPSTREAM: `http://127.0.0.1:${server.address().port}` },
    stop: () => server.close().closeAllConnections(),
  };
}

if (process.argv[1] === BARE_PROXY) {
  const { createProxyServer } = await import('httpxy');
  const proxy = createProxyServer({ target: new URL(process.env.GATEWAY_UPSTREAM) });
  createServer((req, res) => proxy.web(req, res).catch(() => res.destroy())).listen(
    process.env.PORT,
    '127.0.0.1',
  );
}
