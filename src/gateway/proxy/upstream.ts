import * as http from 'node:http';
import * as https from 'node:https';
import { isIP } from 'node:net';
import type { Request, Response } from 'express';
import { ProxyServer } from 'httpxy';
import { UaePassError } from '../../index.js';
import { copyReplyHeaders, hasBody } from './headers.js';
import { isWebSocket, tunnel } from './upgrades.js';

/** The app had closed a kept connection just as we used it again. */
class StaleConnection extends Error {}

/** The app behind the gateway. It decides nothing about who gets in. */
export class Upstream {
  readonly #target: { protocol: string; hostname: string; port: string };
  readonly #silenceMs: number;
  readonly #keptConnections: http.Agent;
  readonly #newConnections: http.Agent;

  constructor({ protocol, hostname, port }: URL, silenceMs: number) {
    this.#target = { protocol, hostname: hostname.replace(/^\[|\]$/g, ''), port };
    this.#silenceMs = silenceMs;
    // httpxy's own agent stops at 256 sockets. And Node would check the certificate against the Host header.
    const { Agent } = protocol === 'https:' ? https : http;
    const options = { timeout: silenceMs, servername: isIP(this.#target.hostname) ? '' : hostname };
    this.#keptConnections = new Agent({ ...options, keepAlive: true });
    this.#newConnections = new Agent({ ...options, keepAlive: false });
  }

  /** Sends the request, and resolves when the app's reply begins. Rejects with a `UaePassError` if it does not. */
  async send(req: Request, res: Response, headers: http.IncomingHttpHeaders): Promise<http.IncomingMessage> {
    if (isWebSocket(req)) {
      const upgrade = { ...headers, connection: 'Upgrade', upgrade: 'websocket' };
      return this.#sendOver(this.#newConnections, { req, res, headers: upgrade });
    }
    // A connection that has carried a body is closed: an app that left the body unread would take it for the next
    // request, identity headers and all. So is one that has carried a HEAD: a body sent by mistake would become the
    // next caller's reply. And only a request that changes nothing may be sent twice.
    // The price: an app that refuses an upload without reading it may reset the connection, which gives 502.
    if (!hasBody(req) && req.method === 'GET') {
      try {
        return await this.#sendOver(this.#keptConnections, { req, res, headers });
      } catch (error) {
        if (!(error instanceof StaleConnection) || res.destroyed) throw error;
      }
    }
    return this.#sendOver(this.#newConnections, { req, res, headers });
  }

  close(): void {
    this.#keptConnections.destroy();
    this.#newConnections.destroy();
  }

  #sendOver(
    agent: http.Agent,
    { req, res, headers }: { req: Request; res: Response; headers: http.IncomingHttpHeaders },
  ): Promise<http.IncomingMessage> {
    return new Promise((resolve, reject) => {
      // One for each request, so that its events are this request's. A shared one measured no faster.
      const proxy = new ProxyServer({ target: this.#target, agent, selfHandleResponse: true });
      let reused = false;
      let answered = false;

      function fail(reason: string): void {
        if (reused && (reason === 'ECONNRESET' || reason === 'EPIPE')) reject(new StaleConnection());
        else reject(new UaePassError('upstream_unavailable', `The app gave no usable reply: ${reason}.`));
      }
      function answer(reply: http.IncomingMessage, usable: boolean): void {
        answered = true;
        if (usable) resolve(reply);
        else fail(`status ${reply.statusCode ?? 0}`);
      }

      proxy.on('proxyReq', (request) => {
        reused = request.reusedSocket;
        request.setTimeout(this.#silenceMs, () => {
          reject(new UaePassError('upstream_timeout', `The app was silent for ${this.#silenceMs / 1000} s.`));
          request.destroy();
        });
        request.on('upgrade', (reply, socket, head) => {
          const asked = isWebSocket(req) && reply.headers.upgrade?.toLowerCase() === 'websocket';
          if (asked) socket.unshift(head);
          else socket.destroy();
          answer(reply, asked);
        });
        request.on('close', () => answered || fail('the connection closed'));
      });
      proxy.on('proxyRes', (reply) => answer(reply, (reply.statusCode ?? 0) >= 200));
      // Only the code: a message may quote the request.
      proxy.on('error', (error: NodeJS.ErrnoException) => fail(error.code ?? error.name));

      // httpxy sends whatever is in req.headers, and has read them by the time that it returns.
      const callers = req.headers;
      Object.assign(req, { headers, url: req.originalUrl });
      proxy.web(req, res).catch(reject);
      req.headers = callers;
    });
  }
}

/** A WebSocket or an event stream. It may be quiet for any time, and it does not end by itself. */
export function isEndless({ statusCode, headers }: http.IncomingMessage): boolean {
  return statusCode === 101 || /^text\/event-stream/i.test(headers['content-type'] ?? '');
}

/** Passes the app's reply to the caller, as fast as the caller takes it. */
export function relay(reply: http.IncomingMessage, res: Response, { personal }: { personal: boolean }): void {
  const { statusCode = 502, statusMessage = '', socket } = reply;
  copyReplyHeaders(reply, res, personal);
  res.statusCode = statusCode;
  if (/^[ -~]+$/.test(statusMessage)) res.statusMessage = statusMessage;
  if (isEndless(reply)) {
    socket.setTimeout(0);
    // So that a phone that has gone out of reach is noticed.
    res.req.socket.setKeepAlive(true, 60_000);
  }

  if (statusCode === 101) {
    res.set({ Connection: 'Upgrade', Upgrade: 'websocket' }).flushHeaders();
    return tunnel(res.req.socket, socket);
  }
  // Here, where a header that Node refuses fails this request. Left to pipe(), it would end the process.
  res.writeHead(statusCode);
  // Most pages have arrived whole by now. Setting up a pipe for them would cost 6% of the request.
  if (reply.complete) return void res.end(reply.read() ?? undefined);
  // A stream's headers go at once. flushHeaders() would garble those that are not ASCII.
  if (!res.hasHeader('Content-Length')) res.write(Buffer.alloc(0));
  reply.pipe(res);
}
