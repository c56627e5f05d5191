// What the gateway does to requests and replies when it carries them itself.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { ar } from '../../src/middleware/messages/ar.js';
import { en } from '../../src/middleware/messages/en.js';
import { headingOf } from '../support/apps.js';
import { freePort } from '../support/free-port.js';
import { identityIn, startGateway } from '../support/gateway.js';
import { visitor } from '../support/visitor.js';

let site, as;
beforeAll(async () => {
  site = await startGateway({ proxy: 'gateway' });
  as = await site.signedIn('resident');
});
afterAll(() => site.close());

async function another(options) {
  const started = await startGateway({ proxy: 'gateway', ...options });
  onTestFinished(started.close);
  return started;
}

/** A gateway in front of an app that speaks through a bare socket. */
async function inFrontOf(onRequest, options) {
  const app = createServer((socket) => {
    socket.on('error', () => undefined).on('data', (data) => onRequest(socket, data.toString('latin1')));
  });
  await once(app.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void app.close());
  return another({ appPort: app.address().port, ...options });
}

describe('a request', () => {
  it.each(['/a//b/%2f%2F/%zz%;x\\y#z?q=/../%&&', '/healthz', '/auth/users', '/authors?'])(
    'reaches the app byte for byte: %s',
    async (path) => expect((await site.ask(path, { as })).seen.url).toBe(path),
  );

  it.each(['http://127.0.0.1/verified/', 'http://127.0.0.1/public/', '*'])(
    'is refused if its target is %s',
    async (path) => {
      expect(await site.ask(path, { as, method: 'OPTIONS' })).toMatchObject({
        status: 400,
        error: 'bad_path',
      });
    },
  );

  it('loses its hop-by-hop headers and its Host, and keeps the rest', async () => {
    const kept = {
      authorization: 'Basic YTpi',
      api_key: '1',
      'x-original-filename': 'a.pdf',
      origin: 'null',
    };
    const hop = {
      connection: 'close, X-Hop',
      'x-hop': 'lost',
      te: 'lost',
      'keep-alive': 'lost',
      'proxy-authorization': 'lost',
    };
    const others = {
      host: 'lost',
      script_name: 'lost',
      transfer_encoding: 'lost',
      content_length: 'lost',
      'true-client-ip': 'lost',
    };
    const { headers } = (await site.ask('/', { as, headers: { ...kept, ...hop, ...others } })).seen;
    expect(headers).toMatchObject({ ...kept, host: new URL(site.url).host, connection: 'keep-alive' });
    expect(JSON.stringify(headers)).not.toContain('lost');
  });

  it('is cleaned even if it expects 100 Continue', async () => {
    const sent = { expect: '100-continue', 'uaepass-uuid': 'forged' };
    const { seen } = await site.ask('/public/', { method: 'PUT', headers: sent, body: 'abc' });
    expect({ identity: identityIn(seen.headers), bytes: seen.bodyBytes }).toEqual({ identity: {}, bytes: 3 });
  });

  it.each(['h2c', 'websocket'])(
    'may ask for %s with headers that are named like parts of an object',
    async (upgrade) => {
      const odd = 'constructor: a\r\nconstructor: b\r\n__proto__: c\r\n';
      const head = `POST /public/ HTTP/1.1\r\nHost: a\r\nConnection: upgrade\r\nUpGrade: ${upgrade}\r\n`;
      expect(await site.raw(`${head}${odd}\r\n`)).toMatch(/^HTTP\/1.1 200 [^]*"constructor":"a, b"/);
    },
  );

  it('for a public path of the app under /auth is served while the store is down', async () => {
    const auth = { redisUrl: `redis://127.0.0.1:${await freePort()}` };
    const down = await another({ paths: '/auth/assets=public', auth });
    const status = async (path) => (await down.ask(path, { as })).status;
    expect({ open: await status('/auth/assets/a.css'), guarded: await status('/auth/users') }).toEqual({
      open: 200,
      guarded: 503,
    });
  });

  it('names the address and scheme that a trusted proxy gives', async () => {
    const behind = await another({ trustProxy: 1 });
    const addresses = {
      '192.0.2.1, 192.0.2.2': '192.0.2.2',
      '192.0.2.3:4711': '192.0.2.3',
      '[2001:db8::1]:4711': '2001:db8::1',
      junk: '127.0.0.1',
    };
    for (const [sent, address] of Object.entries(addresses)) {
      const headers = {
        'x-forwarded-for': sent,
        'x-forwarded-proto': 'https',
        'x-forwarded-host': 'other.example',
      };
      expect((await behind.ask('/public/', { headers })).seen.headers).toMatchObject({
        'x-forwarded-for': address,
        'x-forwarded-proto': 'https',
        'x-forwarded-host': new URL(behind.url).host,
      });
    }
  });

  it('finds our own routes under a base path, though every path is public', async () => {
    const portal = await another({
      basePath: '/portal',
      paths: '/=public,/admin=sop3',
      auth: { authPath: '/id', callbackPath: '/back' },
    });
    const person = await portal.signedIn('resident');
    expect((await portal.ask('/portal/a', { as: person })).seen).toMatchObject({
      url: '/portal/a',
      headers: { 'uaepass-level': 'SOP2' },
    });
    expect((await visitor(portal.url).get('/portal/admin')).headers.location).toBe(
      '/portal/id/sign-in?returnTo=%2Fportal%2Fadmin',
    );
    expect((await portal.ask('/portal/id/readyz')).text).toBe('{"status":"ok"}');
    const thief = person.copy();
    await person.post('/portal/id/logout');
    expect(identityIn((await portal.ask('/portal/a', { as: thief })).seen.headers)).toEqual({});
  });
});

describe('a second request hidden in the first', () => {
  const HIDDEN = 'GET /verified/ HTTP/1.1\r\nHost: a\r\nUaePass-Uuid: forged\r\n\r\n';
  const LENGTH = `Content-Length: ${HIDDEN.length}\r\n`;
  const CHUNKS = `${HIDDEN.length.toString(16)}\r\n${HIDDEN}\r\n0\r\n\r\n`;
  const start = 'GET /public/ HTTP/1.1\r\nHost: a\r\nConnection: close\r\n';

  it.each([
    ['Connection names its length', `Connection: content-length\r\n${LENGTH}\r\n${HIDDEN}`],
    [
      'Connection names its coding',
      `Connection: transfer-encoding\r\nTransfer-Encoding: chunked\r\n\r\n${CHUNKS}`,
    ],
    ['its length follows 2,500 headers', `${'a: b\r\n'.repeat(2500)}${LENGTH}\r\n${HIDDEN}`],
    ['it asks for a WebSocket', `Connection: upgrade\r\nUpgrade: websocket\r\n${LENGTH}\r\n${HIDDEN}`],
    ['it asks for h2c', `Connection: upgrade\r\nUpgrade: h2c\r\nTransfer-Encoding: chunked\r\n\r\n${CHUNKS}`],
  ])('stays a body, on a connection that is then closed, when %s', async (_how, rest) => {
    const seen = JSON.parse(/\{.*\}/.exec(await site.raw(start + rest))[0]);
    expect(seen).toMatchObject({
      url: '/public/',
      bodyBytes: HIDDEN.length,
      headers: { connection: 'close' },
    });
    expect(seen.headers.upgrade).toBeUndefined();
  });

  it.each([
    ['a length and a coding', `${LENGTH}Transfer-Encoding: chunked\r\n\r\n0\r\n\r\n${HIDDEN}`, 400],
    ['two lengths', `Content-Length: 0\r\n${LENGTH}\r\n${HIDDEN}`, 400],
    ['a coding that we cannot undo', `Transfer-Encoding: gzip, chunked\r\n\r\n${CHUNKS}`, 501],
  ])('is refused with %s', async (_how, rest, status) => {
    expect(await site.raw(start + rest)).toMatch(new RegExp(`^HTTP/1.1 ${status} [^{]*$`));
  });

  it('is never sent after a handshake that the app declines', async () => {
    let received = '';
    const declining = await inFrontOf((socket, text) => {
      received += text;
      socket.write('HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nno');
    });
    const reply = await declining.raw(`${start}Connection: upgrade\r\nUpgrade: websocket\r\n\r\n${HIDDEN}`);
    expect(reply).toMatch(/^HTTP\/1.1 200 [^]*\r\n\r\nno$/);
    expect(received).not.toContain('forged');
  });

  it('is checked by itself if it is pipelined, and a flood of them is cut off', async () => {
    const open = 'GET /public/ HTTP/1.1\r\nHost: a\r\n\r\n';
    const replies = await site.raw(`${open}${HIDDEN}${start}\r\n`);
    expect(replies.match(/(?<=HTTP\/1.1 )\d+/g)).toEqual(['200', '401', '200']);
    expect(await site.raw(open.repeat(100))).toBe('');
    expect(await site.raw(`${open}${start}Connection: upgrade\r\nUpgrade: websocket\r\n\r\n`)).toBe('');
  });
});

describe("the app's reply", () => {
  it('is unchanged, with nothing of ours but a cookie of our own, and none of its cookies in our names', async () => {
    const name = Buffer.from('attachment; filename="رخصة.pdf"').toString('latin1');
    const ours = ['uaepass.sid=a', ' __Host-uaepass.sid=a', '=uaepass.sid=a', 'uaepass-abcdef.lang=en'];
    const kept = [
      'Set-Cookie: a=1',
      'Set-Cookie: b=2',
      'X-Twice: 1',
      'X-Twice: 2',
      'Date: then',
      `Content-Disposition: ${name}`,
    ];
    const lines = [
      'Content-Length: 2',
      ...kept,
      ...ours.map((cookie) => `Set-Cookie: ${cookie}`),
      'Connection: x-hop',
      'X-Hop: 1',
    ];
    const exact = await inFrontOf((socket) =>
      socket.write(`HTTP/1.1 418 Short And Stout\r\n${lines.join('\r\n')}\r\n\r\nok`, 'latin1'),
    );
    const reply = await exact.raw('GET /public/?lang=ar HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n');
    expect(reply.split('\r\n')).toEqual([
      'HTTP/1.1 418 Short And Stout',
      expect.stringMatching(/^Set-Cookie: uaepass\.lang=ar;/),
      ...[...kept, 'Content-Length: 2', 'Connection: close', '', 'ok'],
    ]);
  });

  it('is made private for a person, unless it names its own Cache-Control', async () => {
    site.answer((req, res) =>
      res.writeHead(200, req.url === '/logo' ? { 'Cache-Control': 'max-age=60' } : {}).end(),
    );
    const caching = async (path, who) => (await site.ask(path, { as: who })).headers['cache-control'];
    expect({
      guarded: await caching('/', as),
      publicToPerson: await caching('/public/', as),
      publicToNobody: await caching('/public/'),
      named: await caching('/logo', as),
    }).toEqual({
      guarded: 'private',
      publicToPerson: 'private',
      publicToNobody: undefined,
      named: 'max-age=60',
    });
  });

  it.each([
    ['HEAD', 200],
    ['GET', 204],
    ['GET', 304],
  ])('has no body for %s and %i', async (method, status) => {
    site.answer((_req, res) => res.writeHead(status).end());
    expect(await site.ask('/', { as, method })).toMatchObject({ status, text: '' });
  });

  it("to a HEAD ends its connection, so that a stray body cannot become someone else's reply", async () => {
    site.answer((req, res) => res.setHeader('Asked', req.headers.connection).end());
    expect((await site.ask('/', { as, method: 'HEAD' })).headers.asked).toBe('close');
  });

  it('flows in both directions before either has ended', async () => {
    site.answer((req, res) => req.pipe(res));
    const request = site.open('/', { as, method: 'POST' });
    request.write('first');
    const [reply] = await once(request, 'response');
    expect(String(await once(reply, 'data'))).toBe('first');
    request.end('last');
    expect(String(await once(reply, 'data'))).toBe('last');
  });

  it('reaches the 300th open stream, and ends at the app when its reader leaves', async () => {
    let open = 0;
    site.answer((_req, res) => {
      open++;
      res
        .on('close', () => open--)
        .writeHead(200, { 'Content-Type': 'text/event-stream' })
        .flushHeaders();
    });
    const requests = Array.from({ length: 300 }, () => site.open('/', { as }).end());
    await Promise.all(requests.map((request) => once(request, 'response')));
    expect(open).toBe(300);
    for (const request of requests) request.destroy();
    await vi.waitFor(() => expect(open).toBe(0), 10_000);
  }, 30_000);

  it('is cut, and not ended, if the app dies in the middle of it', async () => {
    site.answer((req, res) => res.write('half', () => req.socket.destroy()));
    await expect(site.ask('/', { as })).rejects.toThrow('aborted');
  });
});

describe('an app that fails', () => {
  it('gives 502, as JSON or as a page in either language that leads to the same address', async () => {
    const down = await another({ appPort: await freePort() });
    const person = await down.signedIn();
    const upload = await down.ask('/a', {
      as: person,
      method: 'POST',
      body: Buffer.alloc(1e6),
      headers: { connection: 'keep-alive' },
    });
    expect(upload).toMatchObject({ status: 502, error: 'upstream_unavailable' });
    expect(down.logs.at(-1)).toMatchObject({
      type: 'error',
      message: expect.stringContaining('ECONNREFUSED'),
    });
    const page = await person.get('/a?b=1');
    expect({ status: page.status, heading: headingOf(page) }).toEqual({
      status: 502,
      heading: en.upstreamUnavailableTitle,
    });
    expect(page.text).toContain('href="/a?b=1"');
    expect(headingOf(await visitor(down.url, { cookie: 'uaepass.lang=ar' }).get('/public/'))).toBe(
      ar.upstreamUnavailableTitle,
    );
    expect((await down.webSocket('/public/')).status).toBe(502);
  });

  it.each([
    'not HTTP\r\n\r\n',
    'HTTP/1.1 099 Odd\r\n\r\n',
    'HTTP/1.1 101 Unasked\r\nConnection: upgrade\r\nUpgrade: websocket\r\n\r\n',
    '',
  ])('gives 502 for the reply %j', async (text) => {
    const odd = await inFrontOf((socket) => socket.end(text));
    expect(await odd.ask('/public/')).toMatchObject({ status: 502, error: 'upstream_unavailable' });
  });

  it('gives 504 when it is silent, and cuts a reply that stops', async () => {
    const silent = await another({ limits: { appSilenceMs: 100 } });
    silent.answer((req, res) => req.url.endsWith('half') && res.write('half'));
    expect(await silent.ask('/public/')).toMatchObject({ status: 504, error: 'upstream_timeout' });
    expect(headingOf(await visitor(silent.url).get('/public/'))).toBe(en.upstreamTimeoutTitle);
    await expect(silent.ask('/public/half')).rejects.toThrow('aborted');
  });

  it('is asked again for a page if it drops a kept connection, but never for a post', async () => {
    const [used, methods] = [new WeakSet(), []];
    const dropping = await inFrontOf((socket, text) => {
      methods.push(text.split(' ')[0]);
      if (used.has(socket) || text.startsWith('POST')) return socket.destroy();
      used.add(socket);
      socket.write('HTTP/1.1 204 No Content\r\n\r\n');
    });
    const statuses = [];
    for (const method of ['GET', 'POST', 'GET'])
      statuses.push((await dropping.ask('/public/', { method })).status);
    expect({ statuses, methods }).toEqual({
      statuses: [204, 502, 204],
      methods: ['GET', 'POST', 'GET', 'GET'],
    });
  });
});

describe('a slow caller', () => {
  it('may send a body for longer than any limit, and is cut off once it falls silent', async () => {
    const patient = await another({ limits: { callerSilenceMs: 1000 } });
    const [flowing, stalled] = [1, 2].map(() => patient.open('/public/', { method: 'POST' }));
    const cut = once(stalled, 'error');
    let [sent, waiting] = [0, true];
    void cut.then(() => (waiting = false));
    stalled.write('a');
    for (; waiting; sent++) await Promise.all([flowing.write('a'), setTimeout(20)]);
    const [reply] = await once(flowing.end(), 'response');
    expect(JSON.parse(Buffer.concat(await reply.toArray())).bodyBytes).toBe(sent);
    expect(patient.server.requestTimeout).toBe(0);
  });
});

describe('a form that is posted after the session ended', () => {
  it.each([
    ['OURS/permits/new?step=2', '/auth/sign-in?returnTo=%2Fpermits%2Fnew%3Fstep%3D2'],
    ['https://other.example/permits', '/auth/sign-in'],
    ['', '/auth/sign-in'],
  ])('from "%s" is said not to be saved, and leads to %s', async (referer, link) => {
    const page = await visitor(site.url).post(
      '/permits',
      { a: 1 },
      { referer: referer.replace('OURS', site.url) },
    );
    expect({ status: page.status, heading: headingOf(page) }).toEqual({
      status: 401,
      heading: en.formNotSavedTitle,
    });
    expect(page.text).toContain(`href="${link}"`);
  });
});
