import { once } from 'node:events';
import { Agent } from 'node:http';
import { setTimeout } from 'node:timers/promises';
import { expect, it, onTestFinished, vi } from 'vitest';
import { MINUTE, travel } from '../support/clock.js';
import { cookieOf, echoOf, startGateway } from '../support/gateway.js';
import { describeWith } from '../support/programs.js';
import { testRedis } from '../support/test-redis.js';

async function start(options) {
  const site = await startGateway({ proxy: 'gateway', ...options });
  onTestFinished(site.close);
  return site;
}

/** Opens an event stream that stays quiet. `app` is the app's end of it. */
async function openStream(site, path, as, agent) {
  let app;
  site.answer((_req, res) =>
    (app = res).writeHead(200, { 'Content-Type': 'text/event-stream' }).flushHeaders(),
  );
  const [reply] = await once(site.open(path, { as, agent }).end(), 'response');
  return { app, reply, closed: new Promise((resolve) => reply.on('close', resolve)) };
}

it("refuses a WebSocket from another site's page, even on a public path", async () => {
  const site = await start({ hostname: '127.0.0.1', auth: { trustedOrigins: ['http://127.0.0.1:5173'] } });
  const as = await site.signedIn();
  const status = async (origin, path = '/') =>
    (await site.webSocket(path, { as, headers: origin ? { origin } : {} })).status;
  expect({
    own: await status(site.url),
    trusted: await status('http://127.0.0.1:5173'),
    none: await status(),
    other: await status('https://other.example'),
    otherPort: await status('http://127.0.0.1:1'),
    sandboxed: await status('null'),
    otherOnPublic: await status('https://other.example', '/public/'),
    refusedByApp: await status(site.url, '/refused'),
  }).toEqual({
    own: 101,
    trusted: 101,
    none: 101,
    other: 403,
    otherPort: 403,
    sandboxed: 403,
    otherOnPublic: 403,
    refusedByApp: 401,
  });
});

it("closes a session's sockets and streams at its sign-out, and nobody else's", async () => {
  const site = await start();
  const [leaving, otherDevice] = [await site.signedIn('resident'), await site.signedIn('resident')];
  const ending = [
    await site.webSocket('/', { as: leaving, headers: { origin: site.url } }),
    await site.webSocket('/public/', { as: leaving }),
    await openStream(site, '/events', leaving),
  ];
  const [theirs, nobodys] = [
    await site.webSocket('/', { as: otherDevice }),
    await site.webSocket('/public/'),
  ];
  await leaving.post('/auth/logout');
  await Promise.all(ending.map(({ closed }) => closed));
  await vi.waitFor(() => expect(site.sockets.clients.size).toBe(2), 5000);
  expect(await echoOf(theirs.socket, 'still here')).toBe('still here');

  await otherDevice.post('/auth/logout-everywhere');
  await theirs.closed;
  expect(await echoOf(nobodys.socket, 'still here')).toBe('still here');
});

it('tells apart the people who share one connection, as they do behind a load balancer', async () => {
  const site = await start();
  const agent = new Agent({ keepAlive: true, maxSockets: 1 });
  onTestFinished(() => agent.destroy());
  const [first, second] = [await site.signedIn('resident'), await site.signedIn('national')];
  expect((await site.ask('/', { as: first, agent })).status).toBe(200);
  const stream = await openStream(site, '/events', second, agent);
  expect(stream.reply.req.reusedSocket).toBe(true);

  await first.post('/auth/logout');
  stream.app.write('data: still here\n\n');
  expect(String(await once(stream.reply, 'data'))).toBe('data: still here\n\n');
  await second.post('/auth/logout');
  await stream.closed;
});

it("closes a person's stream at sign-out, though someone else's request is pipelined behind it", async () => {
  const site = await start();
  const [leaving, other] = [await site.signedIn('resident'), await site.signedIn('national')];
  const get = (path, as) => `GET ${path} HTTP/1.1\r\nHost: a\r\nCookie: ${cookieOf(as).cookie}\r\n\r\n`;
  const paths = [];
  site.app.on('request', (req) => paths.push(req.url));
  site.answer((_req, res) => res.writeHead(200, { 'Content-Type': 'text/event-stream' }).flushHeaders());
  const closed = site.raw(get('/events', leaving) + get('/behind', other));
  await vi.waitFor(() => expect(paths).toContain('/events'), 5000);

  await leaving.post('/auth/logout');
  await closed;
  expect(paths).toEqual(['/events']);
});

it('counts neither messages nor handshakes as activity, and closes the socket when the session times out', async () => {
  const site = await start({ limits: { recheckMs: 20 }, auth: { sessionIdleMinutes: 5 } });
  const as = await site.signedIn();
  const { socket, closed } = await site.webSocket('/', { as });
  travel(4 * MINUTE);
  expect(await echoOf(socket, 'busy')).toBe('busy');
  for (const path of ['/', '/public/']) await site.webSocket(path, { as });
  travel(2 * MINUTE);
  await closed;
  expect((await site.ask('/', { as })).status).toBe(401);
});

it('keeps a quiet WebSocket and a quiet event stream open past the limit on silence', async () => {
  const site = await start({ limits: { appSilenceMs: 500, callerSilenceMs: 500, recheckMs: 20 } });
  const as = await site.signedIn();
  const [{ socket }, stream] = [await site.webSocket('/', { as }), await openStream(site, '/events', as)];
  site.answer(() => undefined);
  expect((await site.ask('/', { as })).status).toBe(504);
  await setTimeout(20);
  stream.app.write('data: late\n\n');
  expect(String(await once(stream.reply, 'data'))).toBe('data: late\n\n');
  expect(await echoOf(socket, 'late')).toBe('late');
});

it('closes each end of a WebSocket when the other is lost', async () => {
  const site = await start();
  (await site.webSocket('/public/')).socket.terminate();
  await vi.waitFor(() => expect(site.sockets.clients.size).toBe(0), 5000);
  const { closed } = await site.webSocket('/public/');
  for (const socket of site.sockets.clients) socket.terminate();
  expect(await closed).toBe(1006);
});

describeWith('redis-server', 'with Redis', () => {
  it("closes a person's socket when the store can no longer vouch for them", async () => {
    const redis = await testRedis();
    const site = await start({ limits: { recheckMs: 50 }, auth: { redisUrl: redis.url } });
    const [persons, nobodys] = [
      await site.webSocket('/', { as: await site.signedIn() }),
      await site.webSocket('/public/'),
    ];
    await redis.stop();
    await persons.closed;
    expect(await echoOf(nobodys.socket, 'still here')).toBe('still here');
  });
});
