import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { describe, expect, it, onTestFinished } from 'vitest';
import { readConfig } from '../../../src/cli/settings/config.js';
import { drainer } from '../../../src/cli/shutdown.js';
import { serve } from '../../support/cli.js';

describe('SHUTDOWN_DELAY_SECONDS', () => {
  it.each(['serve', 'gateway'])('fails /readyz in %s, which still takes new connections', async (command) => {
    const { url, child, printed } = await serve({ command, env: { SHUTDOWN_DELAY_SECONDS: '600' } });
    async function probe(path) {
      const reply = await fetch(url + path);
      return { status: reply.status, body: await reply.json(), connection: reply.headers.get('connection') };
    }
    expect(await probe('/readyz')).toEqual({ status: 200, body: { status: 'ok' }, connection: 'keep-alive' });
    child.kill('SIGTERM');
    await printed(/still serving/);
    expect(await probe('/readyz')).toEqual({
      status: 503,
      body: { status: 'stopping' },
      connection: 'close',
    });
    expect(await probe('/healthz')).toEqual({ status: 200, body: { status: 'ok' }, connection: 'close' });
  });

  it('is skipped at Ctrl-C', async () => {
    const { child, done } = await serve({ env: { SHUTDOWN_DELAY_SECONDS: '600' } });
    child.kill('SIGINT');
    expect(await done).toMatchObject({ code: 0, stdout: expect.stringContaining('Stopped') });
  });

  it.each(['10s', '-1', '5000'])('refuses %s', (value) => {
    expect(() => readConfig({ SHUTDOWN_DELAY_SECONDS: value })).toThrow(
      'SHUTDOWN_DELAY_SECONDS must be a number of seconds',
    );
  });
});

describe('the drain', () => {
  async function connected(handler) {
    const server = createServer(handler);
    const { drain } = drainer(server);
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const socket = connect(server.address().port, '127.0.0.1').on('error', () => {});
    onTestFinished(() => void socket.destroy());
    await once(server, 'connection');
    const send = (headers = '') => socket.write(`GET / HTTP/1.1\r\nHost: a\r\n${headers}\r\n`);
    return { server, drain, send, reply: async () => String(await once(socket, 'data')) };
  }

  it('answers a request that was on its way down an idle connection', async () => {
    const { drain, send, reply } = await connected((_req, res) => res.end('hello'));
    send();
    await reply();
    send();
    const drained = drain();
    expect(await reply()).toMatch(/200 OK[^]*Connection: close[^]*hello/);
    expect(await drained).toBe(0);
  });

  it('tells the caller of a request under way not to use the connection again', async () => {
    const { server, drain, send, reply } = await connected(() => {});
    send();
    const [, res] = await once(server, 'request');
    const drained = drain();
    res.end();
    expect(await reply()).toContain('Connection: close');
    expect(await drained).toBe(0);
  });

  it.each([
    ['request', ''],
    ['upgrade', 'Connection: Upgrade\r\nUpgrade: websocket\r\n'],
  ])('cuts and counts an endless %s at its limit', async (event, headers) => {
    const { server, drain, send } = await connected(() => {});
    send(headers);
    await once(server, event);
    expect(await drain(1)).toBe(1);
  });
});
