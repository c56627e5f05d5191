import { Readable } from 'node:stream';
import { inspect } from 'node:util';
import { describe, expect, it, vi } from 'vitest';
import { ServiceError } from '../../src/services/index.js';
import { MINUTE, travel } from '../support/clock.js';
import { listen } from '../support/servers.js';
import { ADAPTERS, nameOf, silentServer, startService } from '../support/services.js';
import { gate, json } from '../support/simulator.js';

const tokenUsed = async (response) => (await (await response).json()).token;
const failure = (promise) =>
  promise.then(
    () => expect.unreachable(),
    (error) => error,
  );
const shown = (value) => inspect(value, { depth: 20, showHidden: true }) + JSON.stringify(value);

describe.each(Object.keys(ADAPTERS))('%s', (title) => {
  const start = (options) => startService(title, options);

  it('makes one token request for 500 callers at once', async () => {
    const { service, mock } = await start();
    const tokens = await Promise.all(Array.from({ length: 500 }, () => service.token()));
    expect([new Set(tokens.map(nameOf)), mock.tokenRequests.length]).toEqual([new Set(['token-1']), 1]);
  });

  it("does not let one caller's abort cancel the others", async () => {
    const [{ service, mock }, slow, abort] = [await start(), gate(), new AbortController()];
    mock.onToken = slow.handler;
    const [leaving, staying] = [service.fetch('/a', { signal: abort.signal }), service.fetch('/b')];
    await slow.reached;
    abort.abort();
    await expect(leaving).rejects.toMatchObject({ name: 'AbortError' });
    slow.release();
    expect([await tokenUsed(staying), mock.calls.length]).toEqual(['token-1', 1]);
  });

  it.each([30, 3600])(
    'keeps a %i s token for most of its life, and renews it before expiry',
    async (seconds) => {
      const { service } = await start({ seconds });
      await service.token();
      travel(seconds * 500);
      expect(nameOf(await service.token())).toBe('token-1');
      travel(seconds * 420);
      await vi.waitFor(async () => expect(nameOf(await service.token())).toBe('token-2'), 2000);
    },
  );

  it('counts the lifetime from when the request was sent', async () => {
    const { service, mock } = await start();
    const sentAt = Date.now();
    mock.onToken = (_req, _res, usual) => usual(travel(4 * MINUTE));
    const { expiresAt } = await service.tokenInfo();
    expect(Math.round((expiresAt - sentAt) / MINUTE)).toBe(10);
  });

  it.each([
    ['fails', json(500, {})],
    ['hangs', () => {}],
  ])('stays on a valid token while renewal %s, but never on an expired one', async (_how, reply) => {
    const { service, mock } = await start({ timeoutMs: 1000 });
    await service.token();
    mock.onToken = reply;
    travel(9 * MINUTE);
    for (let n = 0; n < 20; n++) expect(nameOf(await service.token())).toBe('token-1');
    expect(mock.tokenRequests).toHaveLength(2);
    travel(MINUTE);
    await expect(service.token()).rejects.toBeInstanceOf(ServiceError);
  });

  it('backs off from a failing token route, and recovers even from a refusal', async () => {
    const { service, mock } = await start();
    mock.onToken = json(401, { error: 'invalid_client' });
    for (let second = 0; second < 60; second++) {
      expect(await failure(service.token())).toMatchObject({
        code: 'credentials_rejected',
        status: 401,
        retryAt: expect.any(Date),
      });
      travel(1000);
    }
    expect(mock.tokenRequests.length).toBeLessThanOrEqual(5);
    mock.onToken = undefined;
    travel(2 * MINUTE);
    expect(nameOf(await service.token())).toBe('token-1');
  });

  it('sends the token under the base path, and to no other origin, even by redirect', async () => {
    const [{ service, mock, url }, seen] = [await start(), []];
    const other = await listen((req, res) => res.end(String(seen.push(req.url))));
    for (const target of [
      other.url,
      other.url.slice(5),
      new URL(other.url),
      `${url}@${other.url.slice(7)}`,
    ]) {
      expect((await failure(service.fetch(target))).code).toBe('wrong_origin');
    }
    mock.onCall = json(307, {}, { location: other.url });
    expect(
      (await service.fetch('a?b=1', { redirect: 'follow', headers: { authorization: 'mine' } })).status,
    ).toBe(307);
    expect(mock.calls).toMatchObject([
      { url: '/base/a?b=1', headers: { authorization: expect.stringMatching(/^Bearer token-1/) } },
    ]);
    mock.onToken = mock.onCall;
    travel(10 * MINUTE);
    expect([(await failure(service.token())).code, seen]).toEqual(['bad_reply', []]);
  });

  it('renews once for many stale calls, and repeats each with its body', async () => {
    const { service, mock } = await start();
    mock.revoked = 1;
    const call = async (body) => (await service.fetch('/a', { method: 'POST', body })).json();
    const bodies = Array.from({ length: 20 }, (_, n) => String(n));
    expect(await Promise.all(bodies.map(call))).toEqual(bodies.map((body) => ({ token: 'token-2', body })));
    expect(mock.issued).toBe(2);
  });

  it('does not drop the newer token for a late refusal of the old one', async () => {
    const [{ service, mock }, slow] = [await start(), gate()];
    mock.revoked = 1;
    mock.onCall = slow.handler;
    const late = service.fetch('/late');
    await slow.reached;
    mock.onCall = undefined;
    await service.fetch('/a');
    travel(MINUTE);
    slow.release();
    expect([await tokenUsed(late), mock.issued]).toEqual(['token-2', 2]);
  });

  it('retries once only, and gives the refusal to the caller to read', async () => {
    const { service, mock } = await start();
    mock.revoked = Infinity;
    expect(await (await service.fetch('/a')).json()).not.toHaveProperty('token');
    await service.fetch('/a');
    expect([mock.calls.length, mock.issued]).toEqual([3, 2]);
  });

  it('does not send a streamed body again, but renews for next time', async () => {
    const { service, mock } = await start();
    mock.revoked = 1;
    const body = Readable.toWeb(Readable.from([Buffer.from('once')]));
    expect(await tokenUsed(service.fetch('/a', { method: 'POST', body }))).toBeUndefined();
    expect([mock.calls.length, mock.issued, await tokenUsed(service.fetch('/a'))]).toEqual([1, 2, 'token-2']);
  });

  it.each([
    ['onToken', 'tokenRequests'],
    ['onCall', 'calls'],
  ])('sits out a short 429, and fails at once on a long one with its time (%s)', async (route, log) => {
    const { service, mock } = await start();
    mock[route] = (req, res, usual) =>
      mock[log].length === 1 ? json(429, {}, { 'retry-after': '0' })(req, res) : usual();
    expect(await tokenUsed(service.fetch('/a'))).toBe('token-1');
    travel(10 * MINUTE);
    mock[route] = json(429, {}, { 'retry-after': '7200' });
    for (const error of [await failure(service.fetch('/a')), await failure(service.fetch('/a'))]) {
      expect([error.code, Math.round((error.retryAt - Date.now()) / MINUTE)]).toEqual(['rate_limited', 120]);
    }
    expect(mock[log]).toHaveLength(3);
    mock[route] = undefined;
    travel(121 * MINUTE);
    expect((await service.fetch('/a')).status).toBe(200);
  });

  it.each([
    [
      'an echo of the request',
      (req, res) =>
        json(400, { error: 'hush_-+%41:word', code: req.url, detail: req.url, message: req.url })(req, res),
      'request_rejected',
    ],
    ['a reset', (req) => req.socket.destroy(), 'unavailable'],
    ['silence', () => {}, 'timeout'],
    ['a token with a line break', json(200, ADAPTERS[title].issue('token-1\nx', 60)), 'bad_reply'],
  ])('shows no secret or token in its error for %s', async (_what, reply, code) => {
    const { service, mock } = await start({ timeoutMs: code === 'timeout' ? 100 : 9000 });
    mock.onToken = reply;
    const error = await failure(service.fetch('/a'));
    expect(error).toMatchObject({
      name: 'ServiceError',
      code,
      service: expect.any(String),
      hint: expect.any(String),
    });
    expect(shown(error)).not.toMatch(/hush|token-1/);
  });

  it('names the package on each request, unless the caller gives a name', async () => {
    const { service, mock } = await start();
    await service.fetch('/a');
    await service.fetch('/a', { headers: { 'User-Agent': 'mine' } });
    const names = [...mock.tokenRequests, ...mock.calls].map(({ headers }) => headers['user-agent']);
    expect(names).toEqual(['express-uaepass', 'express-uaepass', 'mine']);
  });

  it('sends a GET again when its connection is dropped, but not a POST', async () => {
    const { service, mock } = await start();
    mock.onCall = (req, _res, usual) => (mock.calls.length % 2 ? req.socket.destroy() : usual());
    expect(await tokenUsed(service.fetch('/a'))).toBe('token-1');
    expect((await failure(service.fetch('/a', { method: 'POST' }))).code).toBe('unavailable');
    expect(mock.calls.map(({ method }) => method)).toEqual(['GET', 'GET', 'POST']);
  });

  it('tells onEvent of each token request and API call, and counts a refusal as a failure', async () => {
    const events = [];
    const { service, mock } = await start({ onEvent: (event) => Promise.reject(events.push(event)) });
    mock.revoked = 1;
    await service.fetch('/a');
    mock.onCall = mock.onToken = json(503, {});
    await service.fetch('/a');
    mock.onCall = (req) => req.socket.destroy();
    await failure(service.fetch('/a', { method: 'POST' }));
    travel(10 * MINUTE);
    await failure(service.token());
    const { target } = ADAPTERS[title];
    expect(events).toEqual(
      [
        ['token'],
        ['api', 'token_rejected'],
        ['token'],
        ['api'],
        ['api', 'unavailable'],
        ['api', 'unavailable'],
        ['token', 'unavailable'],
      ].map(([operation, failure]) => ({ type: 'call', target, operation, failure, ms: expect.any(Number) })),
    );
  });

  it('shows no secret or token in the client or a response', async () => {
    const { service, mock } = await start();
    mock.onCall = json(200, {});
    expect(shown([service, await service.fetch('/a'), await service.tokenInfo()])).not.toMatch(
      /hush|token-1/,
    );
  });
});

describe("a day of OpenSPP's allowance", () => {
  it.each([
    ['an API that always says 401', 86_400, { revoked: Infinity }],
    ['the same with hour-long tokens', 3600, { revoked: Infinity }],
    ['a wrong secret', 86_400, { onToken: json(401, {}) }],
    ['a token route that says 500', 86_400, { onToken: json(500, {}) }],
  ])('is not spent by %s', async (_title, seconds, behaviour) => {
    const { service, mock } = await startService('OpenSPP', { seconds });
    Object.assign(mock, behaviour);
    for (const [steps, ms, allowed] of [
      [60, 1000, 5],
      [24 * 12, 5 * MINUTE, 40],
    ]) {
      for (let step = 0; step < steps; step++, travel(ms))
        await service.fetch('/a').then((response) => response.text(), String);
      expect(mock.tokenRequests.length).toSatisfy((count) => count > 1 && count <= allowed);
    }
  });
});

describe("OpenSPP's token route", () => {
  async function waitAfter(service, failures) {
    let ms = 0;
    for (let n = 0; n < failures; n++) {
      travel(ms + 1000);
      ms = (await failure(service.token())).retryAt - Date.now();
    }
    return Math.round(ms / MINUTE);
  }

  it('is tried each minute while no connection opens, and less often while it may be counting', async () => {
    const { port } = await silentServer();
    const { service, another, mock } = await startService('OpenSPP');
    expect(await waitAfter(another({ tokenUrl: `https://127.0.0.1:${port}/token`, timeoutMs: 20 }), 9)).toBe(
      1,
    );
    mock.onToken = json(504, {});
    expect(await waitAfter(service, 9)).toBe(60);
  });

  it('is not left for an hour by the first error after a long outage', async () => {
    const { service, mock } = await startService('OpenSPP');
    mock.onToken = json(503, {});
    await waitAfter(service, 12);
    travel(MINUTE);
    mock.onToken = json(500, {});
    expect(await waitAfter(service, 1)).toBe(4);
  });

  it('is never asked on a connection that has been idle', async () => {
    const [{ service, mock }, sockets] = [await startService('OpenSPP'), new Set()];
    mock.onToken = (req, _res, usual) => usual(sockets.add(req.socket));
    for (let n = 0; n < 3; n++, travel(10 * MINUTE)) await (await service.fetch('/a')).text();
    expect(sockets.size).toBe(3);
  });
});

it('keeps the longer of two waits that parallel calls are given', async () => {
  const [{ service, mock }, slow] = [await startService('OpenSPP'), gate()];
  mock.onCall = (req, res) => slow.handler(req, res, () => json(429, {}, { 'retry-after': '0' })(req, res));
  const second = failure(service.fetch('/a'));
  await slow.reached;
  mock.onCall = json(429, {}, { 'retry-after': new Date(Date.now() + 60 * MINUTE).toUTCString() });
  await failure(service.fetch('/a'));
  slow.release();
  expect([Math.round(((await second).retryAt - Date.now()) / MINUTE), mock.calls.length]).toEqual([60, 2]);
});
