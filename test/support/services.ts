import { once } from 'node:events';
import { createServer } from 'node:net';
import { onTestFinished } from 'vitest';
import { clientCredentials, horus, openCrvs, openSpp, ripple } from '../../src/services/index.js';
import { bodyOf, listen } from './servers.js';
import { json } from './simulator.js';

export const CLIENT = { clientId: 'my_id', clientSecret: 'hush_-+%41:word' };

const part = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');
/** Issued by a server whose clock is years out. */
export const jwt = (name, seconds, claims) =>
  `${name}.${part({ iat: 1000, exp: 1000 + seconds, ...claims })}.signature`;

const standard = (name, seconds) => ({ access_token: name, token_type: 'Bearer', expires_in: seconds });
const asJwt = (name, seconds) => ({ access_token: jwt(name, seconds) });
const unauthorized = json(401, {});

/** For each adapter: how to make a client, how its server issues a token, and how its API calls one stale. */
export const ADAPTERS = {
  'OpenCRVS 1.x': {
    make: (options) => openCrvs({ version: 1, ...options }),
    target: 'opencrvs',
    issue: asJwt,
    stale: json(200, { errors: [{ extensions: { code: 'UNAUTHENTICATED' } }] }),
  },
  'OpenCRVS 2.x': {
    make: (options) => openCrvs({ version: 2, ...options }),
    target: 'opencrvs',
    issue: asJwt,
    stale: unauthorized,
  },
  Horus: {
    make: horus,
    target: 'horus',
    issue: (name, seconds) => ({
      code: 200000,
      content: { accessToken: name, tokenType: 'bearer', expiresIn: `${seconds}s` },
    }),
    stale: json(403, { code: 403 }),
  },
  OpenSPP: { make: openSpp, target: 'openspp', issue: standard, stale: unauthorized },
  Ripple: {
    make: (options) => ripple({ environment: 'test', tenantId: 'tenant', ...options }),
    target: 'ripple',
    issue: standard,
    stale: unauthorized,
  },
  'RFC 6749': { make: clientCredentials, target: 'client-credentials', issue: standard, stale: unauthorized },
};

/** `token-1`, whether it is the whole token or the start of a JWT. */
export const nameOf = (token) => /token-\d+/.exec(token)?.[0];

/**
 * A server that speaks one adapter, and a client of it. Set `onToken` or `onCall` to answer in its place, and
 * `revoked` to the number of tokens that are stale.
 */
export async function startService(title, { seconds = 600, ...options } = {}) {
  const adapter = ADAPTERS[title];
  const mock = { tokenRequests: [], calls: [], issued: 0, revoked: 0, stale: adapter.stale };
  const { url } = await listen(async (req, res) => {
    const request = { method: req.method, url: req.url, headers: req.headers, body: await bodyOf(req) };
    const forToken = /\/(token|auth\/server)($|\?)/.test(req.url);
    (forToken ? mock.tokenRequests : mock.calls).push(request);
    const token = nameOf(req.headers.authorization);
    function usual() {
      if (forToken) json(200, adapter.issue(`token-${++mock.issued}`, seconds))(req, res);
      else
        (Number(token.slice(6)) > mock.revoked ? json(200, { token, body: request.body }) : adapter.stale)(
          req,
          res,
        );
    }
    ((forToken ? mock.onToken : mock.onCall) ?? usual)(req, res, usual);
  });
  const another = (more) => adapter.make({ baseUrl: `${url}/base/`, ...CLIENT, ...options, ...more });
  return { mock, url, service: another(), another };
}

/** Accepts connections and says nothing, so a TLS connection to it never opens. */
export async function silentServer() {
  const sockets = [];
  const server = createServer((socket) => sockets.push(socket.on('error', () => {})));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return { server, port: server.address().port };
}
