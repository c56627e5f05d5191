import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from 'node:http';
import { isIP } from 'node:net';
import type { Request } from 'express';

/** These describe one connection, so a proxy passes none of them on. */
const HOP_BY_HOP = [
  'connection',
  'keep-alive',
  'proxy-connection',
  'trailer',
  'transfer-encoding',
  'upgrade',
];

/** A caller's headers that never reach the app. Each is a pattern for the whole name, with hyphens. */
const NOT_FROM_CALLER = new RegExp(
  `^(?:${[
    ...HOP_BY_HOP,
    'te|http2-settings|proxy(-.*)?',
    // Node has answered it already, and httpxy skips its hooks for a request that has it.
    'expect',
    // Written anew below.
    'uaepass.*|host|cookie|content-length',
    // What apps believe because they expect only a proxy to say it: who is calling,
    '(x-)?(remote|auth|authenticated|logon)-(user|users|email|name|groups?)|x-(auth-request|webauth)-.*',
    'x-(ms-client-principal|amzn-oidc|goog-authenticated-user).*|(x-)?ssl-client-.*|x-client-cert',
    // from where,
    '(x-)?forwarded(-.*)?|(x-)?remote-(addr|host|ip)|(.*-)?(real|client|connecting|originating)-ip|x-envoy-.*',
    'x-(host|http-host-override|scheme|url-scheme|arr-.*)|front-end-https',
    // and for which path or file.
    'x-original-(url|uri|host|for|proto|prefix|method|forwarded-.*)|x-rewrite-url|(x-)?script-name|path-info',
    'x-(sendfile-type|accel-mapping|middleware-subrequest)',
  ].join('|')})$`,
);

/**
 * Our cookies, and those of a gateway on another path of this host. A cookie with no name is sent back as its bare
 * value, so `=uaepass.sid=x` would count as ours too.
 */
const OUR_COOKIE = /^[\s=]*(__Host-)?uaepass(-[\w-]{6})?\./i;

export function hasBody({ headers }: IncomingMessage): boolean {
  return headers['transfer-encoding'] !== undefined || Number(headers['content-length']) > 0;
}

/** The request's headers as the app may see them, but for the identity. `host` is that of `BASE_URL`. */
export function headersForApp(req: Request, host: string): IncomingHttpHeaders {
  const { cookie, 'content-length': length, 'transfer-encoding': chunked } = req.headers;
  const named = namedInConnection(req);
  const headers: IncomingHttpHeaders = { host };
  for (const [name, value] of Object.entries(req.headers)) {
    // CGI and WSGI servers read UaePass_Uuid and UaePass.Uuid as UaePass-Uuid.
    if (!NOT_FROM_CALLER.test(name.replace(/[^a-z\d]/g, '-')) && !named.has(name)) headers[name] = value;
  }

  // Whatever Connection names: a body that is sent without one of these would be read as a request of its own.
  if (chunked) headers['transfer-encoding'] = 'chunked';
  else if (length) headers['content-length'] = length;

  const cookies = cookie?.split(';').filter((pair) => pair && !OUR_COOKIE.test(pair));
  if (cookies?.length) headers.cookie = cookies.join(';').trimStart();
  headers['x-forwarded-for'] = addressOf(req);
  headers['x-forwarded-host'] = host;
  headers['x-forwarded-proto'] = req.secure ? 'https' : 'http';
  return headers;
}

/** Puts the app's headers on our response, in place of all of ours but our cookies. */
export function copyReplyHeaders(reply: IncomingMessage, res: ServerResponse, personal: boolean): void {
  for (const name of res.getHeaderNames()) {
    if (name !== 'set-cookie' && name !== 'connection') res.removeHeader(name);
  }
  const named = namedInConnection(reply);
  for (const [spelt, value] of headerPairs(reply.rawHeaders)) {
    const name = spelt.toLowerCase();
    if (HOP_BY_HOP.includes(name) || named.has(name) || name === 'content-length') continue;
    if (name !== 'set-cookie' || !OUR_COOKIE.test(value)) res.appendHeader(spelt, value);
  }
  if (personal && !res.hasHeader('Cache-Control')) res.setHeader('Cache-Control', 'private');
  // Last, because Node garbles a Content-Disposition that follows it, if the file's name is not ASCII.
  const length = reply.headers['content-length'];
  if (length !== undefined) res.setHeader('Content-Length', length);
}

/** Node's `rawHeaders` has names and values in turn. */
export function headerPairs(raw: readonly string[]): [name: string, value: string][] {
  const pairs: [string, string][] = [];
  for (let index = 0; index < raw.length; index += 2) pairs.push([raw[index] ?? '', raw[index + 1] ?? '']);
  return pairs;
}

function namedInConnection({ headers }: IncomingMessage): Set<string> {
  return new Set(headers.connection?.split(',').map((name) => name.trim().toLowerCase()));
}

/** The caller's address, as far as `TRUST_PROXY` believes it. IIS and Azure add a port to it. */
function addressOf({ ip = '', socket }: Request): string {
  const address = isIP(ip) ? ip : ip.replace(/^\[?(.*?)\]?:\d+$/, '$1');
  return isIP(address) ? address : (socket.remoteAddress ?? '');
}
