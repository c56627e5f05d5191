import { execFileSync } from 'node:child_process';
import dns from 'node:dns';
import { once } from 'node:events';
import { createServer } from 'node:https';
import { connect } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { inspect } from 'node:util';
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import undiciClock from 'undici/lib/util/timers.js';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { createOutbound } from '../../src/base/outbound.js';
import { horus } from '../../src/services/index.js';
import { describeWith } from '../support/programs.js';
import { listen } from '../support/servers.js';
import { CLIENT, silentServer } from '../support/services.js';
import { certificate } from '../support/tls.js';

const GET = { method: 'GET', headers: {} };
const send = (url, timeoutMs = 9000) => createOutbound({ timeoutMs }).send(url, GET);

function useProxy(variables) {
  for (const name of ['https_proxy', 'http_proxy', 'no_proxy'].flatMap((one) => [one, one.toUpperCase()]))
    vi.stubEnv(name, variables[name] ?? '');
}
afterEach(() => vi.unstubAllEnvs());

it.each([
  ['gzip', gzipSync],
  ['deflate', deflateSync],
  ['br', brotliCompressSync],
])('reads %s that it did not ask for, and limits the decoded size', async (encoding, compress) => {
  const { url } = await listen((req, res) =>
    res.writeHead(200, { 'content-encoding': encoding }).end(compress('x'.repeat(req.url.slice(1)))),
  );
  expect((await send(`${url}/65536`)).text).toBe('x'.repeat(65_536));
  await expect(send(`${url}/65537`)).rejects.toMatchObject({ kind: 'too_large' });
});

it('keeps the status of a reply that is not encoded as it says', async () => {
  const { url } = await listen((_req, res) => res.writeHead(503, { 'content-encoding': 'gzip' }).end('down'));
  expect(await send(url)).toMatchObject({ status: 503, text: 'down' });
});

describe("undici's own limits", () => {
  /** Whether the call outlives that much of undici's time. */
  async function outlives(sent, ms) {
    const ended = sent.catch((error) => error.message);
    await delay(20);
    for (const step of [0, ms]) undiciClock.tick(step);
    return Promise.race([ended, delay(100, true)]);
  }

  it.each([
    ['a connection', () => ({})],
    ['a proxy to connect', (port) => ({ HTTPS_PROXY: `https://localhost:${port}` })],
    ['a proxy to answer', (port) => ({ HTTPS_PROXY: `http://127.0.0.1:${port}` })],
  ])('do not cut short the wait for %s', async (_title, variables) => {
    const { server, port } = await silentServer();
    useProxy(variables(port));
    const sent = send(`https://127.0.0.1:${port}`, 600_000);
    await once(server, 'connection');
    expect(await outlives(sent, 400_000)).toBe(true);
  });

  it.each([
    ['headers', () => {}],
    ['a body', (_req, res) => res.write('{')],
  ])('do not cut short the wait for %s', async (_title, handler) => {
    const { server, url } = await listen(handler);
    const sent = send(url, 600_000);
    await once(server, 'request');
    expect(await outlives(sent, 400_000)).toBe(true);
  });
});

describeWith('openssl', 'a proxy', () => {
  async function startProxy(answer = '200 OK') {
    const target = await listen(createServer(certificate(), (_req, res) => res.end()));
    const [proxy, tunnels] = [await listen(), []];
    proxy.server.on('connect', (req, socket) => {
      tunnels.push(req.headers);
      const onward = connect(target.port, '127.0.0.1', () => socket.write(`HTTP/1.1 ${answer}\r\n\r\n`));
      socket
        .on('error', () => {})
        .pipe(onward.on('error', () => {}))
        .pipe(socket);
    });
    return { at: `localhost:${proxy.port}`, url: `https://localhost:${target.port}`, tunnels };
  }

  it.each([
    [{ HTTP_PROXY: 'AT' }, undefined],
    [{ HTTPS_PROXY: 'me:hush%40@AT' }, 'me:hush@'],
    [{ https_proxy: ' http://me:100%@AT/ ' }, 'me:100%'],
    [{ HTTPS_PROXY: 'http://me@AT', HTTP_PROXY: '::unused' }, 'me:'],
  ])('is used for %j', async (variables, pair) => {
    const { at, url, tunnels } = await startProxy();
    useProxy(JSON.parse(JSON.stringify(variables).replace('AT', at)));
    // The target's certificate can only have come through the tunnel.
    await expect(send(url)).rejects.toMatchObject({ message: 'DEPTH_ZERO_SELF_SIGNED_CERT' });
    expect(tunnels.map((headers) => [headers['proxy-authorization'], headers['user-agent']])).toEqual([
      [pair && `Basic ${btoa(pair)}`, 'express-uaepass'],
    ]);
  });

  it('that opens no tunnel in time means that nothing was sent', async () => {
    useProxy({ HTTPS_PROXY: `http://127.0.0.1:${(await silentServer()).port}` });
    await expect(send('https://localhost:1', 50)).rejects.toMatchObject({ kind: 'no_connection' });
  });

  it('is named when it refuses', async () => {
    const { at, url } = await startProxy('407 Who');
    useProxy({ HTTPS_PROXY: `http://${at}` });
    await expect(send(url)).rejects.toMatchObject({ message: 'the proxy answered 407' });
  });

  it.each(['me:hush#@AT', 'localhost:1/hush@AT', 'ftp://me:hush@AT'])(
    'is refused by name, without its password, for %s',
    async (value) => {
      const { at, url } = await startProxy();
      useProxy({ HTTPS_PROXY: value.replace('AT', at) });
      const issuer = await listen((_req, res) => res.end('{"code":200000,"content":{"accessToken":"t"}}'));
      const service = horus({ ...CLIENT, baseUrl: url, tokenUrl: issuer.url });
      for (const error of [
        await send(url).catch((one) => one),
        await service.fetch('/a').catch((one) => one),
      ]) {
        expect(error.message).toContain('HTTPS_PROXY must look like');
        expect(inspect(error, { depth: 9, showHidden: true })).not.toContain('hush');
      }
    },
  );
});

it('sends nothing on a connection that opens after the time is up', async () => {
  const handler = vi.fn((_req, res) => res.end());
  const { server, port } = await listen(handler);
  const lookup = vi.spyOn(dns, 'lookup').mockImplementation(() => {});
  onTestFinished(() => lookup.mockRestore());
  await expect(send(`http://localhost:${port}`, 50)).rejects.toMatchObject({ kind: 'no_connection' });

  const [, , found] = lookup.mock.calls[0];
  found(null, [{ address: '127.0.0.1', family: 4 }]);
  const [socket] = await once(server, 'connection');
  await once(socket, 'close');
  expect({ bytes: socket.bytesRead, requests: handler.mock.calls }).toEqual({ bytes: 0, requests: [] });
});

it('loads neither undici nor openid-client until a call needs them', () => {
  const hooks = `export function resolve(name, context, next) {
    if (/^(undici|openid-client)$/.test(name)) throw new Error('loaded ' + name);
    return next(name, context);
  }`;
  const script = `
    (await import('node:module')).register(${JSON.stringify(`data:text/javascript,${encodeURIComponent(hooks)}`)});
    await import('./dist/services/index.js');
    const { uaePassClient } = await import('./dist/index.js');
    const client = uaePassClient({ environment: 'staging', redirectUri: 'http://localhost/callback' });
    console.log((await client.authorize()).url, client.logoutUrl('/'));`;
  const stdout = execFileSync(process.execPath, ['--input-type=module', '-e', script], { encoding: 'utf8' });
  expect(stdout).toMatch(/idshub\/authorize\?.* .*idshub\/logout/);
});
