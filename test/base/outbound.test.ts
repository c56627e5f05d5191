import { randomBytes } from 'node:crypto';
import { createServer } from 'node:https';
import { connect } from 'node:net';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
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

describe.each([
  ['by default', undefined],
  ["through a caller's own fetch", fetch],
])('%s', (_title, ownFetch) => {
  const outbound = (timeoutMs = 20_000) => createOutbound({ timeoutMs, fetch: ownFetch });

  it('carries 21 MB of bytes each way, under a limit of its own', async () => {
    const { url } = await listen((req, res) => req.pipe(res));
    const request = { method: 'POST', headers: {}, body: randomBytes(21_000_000) };
    const reply = await outbound().send(url, request, { maxReplyBytes: 21_000_000 });
    expect(reply.body.equals(request.body)).toBe(true);
    await expect(outbound().send(url, request, { maxReplyBytes: 100_000 })).rejects.toMatchObject({
      kind: 'too_large',
    });
  });

  it.each([
    ['too large', (res) => res.end('x'.repeat(100_000)), 'too_large'],
    ['cut off', (res) => res.write('x', () => res.socket.end()), 'network'],
    ['late', (res) => res.write('x'), 'timeout'],
  ])('keeps a refusal whose body is %s, but no success', async (_how, finish, kind) => {
    const { url } = await listen((req, res) => finish(res.writeHead(req.url.slice(1), { 'retry-after': 9 })));
    const [refusal, success] = await Promise.all(
      [429, 200].map((status) =>
        outbound(1500)
          .send(`${url}/${status}`, GET)
          .catch((error) => error),
      ),
    );
    expect(refusal).toMatchObject({ status: 429, headers: { 'retry-after': '9' }, text: '' });
    expect(success).toMatchObject({ kind });
  });

  it('sends a repeatable request once more when its connection is dropped, and no other', async () => {
    let requests = 0;
    const { url } = await listen((req) => (requests++, req.socket.destroy()));
    await expect(outbound().send(url, GET)).rejects.toMatchObject({ kind: 'network' });
    await expect(outbound().send(url, GET, { repeatable: true })).rejects.toMatchObject({ kind: 'network' });
    expect(requests).toBe(1 + 2);
  });

  it('works when a framework has replaced the global Request and Response', async () => {
    const { url } = await listen((_req, res) => res.end('hello'));
    onTestFinished(() => vi.unstubAllGlobals());
    for (const name of ['Request', 'Response']) vi.stubGlobal(name, class {});
    expect((await outbound().send(url, GET)).text).toBe('hello');
    expect(await (await outbound().fetch(url, {})).text()).toBe('hello');
  });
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
