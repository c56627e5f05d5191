import { createServer } from 'node:https';
import { connect } from 'node:net';
import { expect, it } from 'vitest';
import { createOutbound } from '../../src/base/outbound.js';
import { runCli } from '../support/cli.js';
import { describeWith } from '../support/programs.js';
import { listen } from '../support/servers.js';
import { testSimulator } from '../support/simulator.js';
import { certificate, tlsProxy } from '../support/tls.js';

const GET = { method: 'GET', headers: {} };

it("holds a caller's own fetch to the time limit, even if it ignores the signal", async () => {
  const outbound = createOutbound({ timeoutMs: 50, fetch: () => new Promise(() => {}) });
  await expect(outbound.send('https://id.uaepass.invalid', GET)).rejects.toMatchObject({ kind: 'timeout' });
});

it("holds a caller's own fetch to the size limit, and lets it follow no redirect", async () => {
  const { url } = await listen((req, res) =>
    req.url === '/big' ? res.end('x'.repeat(65_537)) : res.writeHead(302, { location: '/big' }).end(),
  );
  const outbound = createOutbound({ timeoutMs: 5000, fetch });
  expect((await outbound.send(url, GET)).status).toBe(302);
  await expect(outbound.send(`${url}/big`, GET)).rejects.toMatchObject({ kind: 'too_large' });
});

describeWith('openssl', 'over TLS', () => {
  it('refuses a certificate that it does not trust, and names the cause', async () => {
    const { port } = await listen(createServer(certificate(), (_req, res) => res.end()));
    const sent = createOutbound({ timeoutMs: 5000 }).send(`https://127.0.0.1:${port}`, GET);
    await expect(sent).rejects.toMatchObject({ kind: 'network', message: 'DEPTH_ZERO_SELF_SIGNED_CERT' });
  });

  it.each([
    ['goes through HTTPS_PROXY', '', true],
    ['goes round HTTPS_PROXY for a host in NO_PROXY', 'NO_PROXY=localhost', false],
  ])('%s', async (_title, noProxy, proxied) => {
    const [simulator, tls] = [await testSimulator(), certificate()];
    const { port } = await tlsProxy({ tls, target: () => new URL(simulator.url).port });
    const tunnels = [];
    const proxy = await listen();
    proxy.server.on('connect', (req, socket) => {
      tunnels.push(req.url);
      const onward = connect(port, '127.0.0.1', () => socket.write('HTTP/1.1 200 OK\r\n\r\n'));
      socket
        .on('error', () => {})
        .pipe(onward.on('error', () => {}))
        .pipe(socket);
    });

    const { stdout, code } = await runCli(['doctor'], {
      env: { NODE_EXTRA_CA_CERTS: tls.certFile, UAEPASS_URL: `https://localhost:${port}` },
      files: { '.env': `HTTPS_PROXY=${proxy.url}\n${noProxy}` },
    });
    expect([code, stdout]).toEqual([0, expect.stringContaining('The secret of simulator_web is right')]);
    expect([...new Set(tunnels)]).toEqual(proxied ? [`localhost:${port}`] : []);
  });
});
