import { randomUUID } from 'node:crypto';
import { timed } from '../base/call-event.js';
import { parseJsonObject } from '../base/json-object.js';
import { createOutbound, type Outbound, type OutboundError } from '../base/outbound.js';
import { Api } from './api.js';
import type { Adapter } from './adapter.js';
import { type Call, refused, unanswered } from './failures.js';
import type { Settings } from './options.js';
import { SharedToken } from './shared-token.js';
import { readToken, remainingMs, stopwatch, type Token } from './token.js';
import { TokenCache } from './token-cache.js';

/**
 * The errors by which a token route refuses the client itself. The status does not tell: RFC 6749 allows 400,
 * Ripple sends 403, Horus may send any, and a bare 403 is more likely a firewall's.
 */
const CLIENT_REFUSED = /^(invalid_client|unauthorized_client|access_denied|401\d{3})$/;

export interface TokenInfo {
  expiresAt: Date;
  /** Absent when the service does not say. */
  scopes: string[] | undefined;
}

/** Make one for each service and keep it: it holds the token. Failures are `ServiceError`s. */
export interface Service {
  /** A valid access token. Callers share one token, and one request for it. */
  token(): Promise<string>;
  /** The expiry and granted scopes of that token. */
  tokenInfo(): Promise<TokenInfo>;
  /**
   * `fetch` for a path under `baseUrl`, with the token attached. A stale token is renewed and the call is
   * repeated once. A 429 is sat out if it is short, and thrown otherwise. Redirects are returned, not followed.
   */
  fetch(path: string | URL, init?: RequestInit): Promise<Response>;
  /** Closes the connection to Redis, if there is one. */
  close(): void;
}

/** The core, for one adapter. `api` is for an adapter's own typed calls. */
export function createService(adapter: Adapter, settings: Settings): { service: Service; api: Api } {
  const { clientSecret, timeoutMs, redisUrl, redisOptions, onEvent } = settings;
  const outbound = createOutbound(settings);
  const secret = settings.secret?.[0];
  const { headers, body = '' } = adapter.tokenRequest;
  const identity = [adapter.name, adapter.storedAs ?? adapter.tokenUrl, headers.authorization ?? '', body];
  const shared =
    redisUrl && secret ? new SharedToken({ url: redisUrl, redisOptions, secret, identity }) : undefined;
  const tokens = new TokenCache({
    request: () =>
      timed(onEvent, { target: adapter.target, operation: 'token' }, () =>
        requestToken({ adapter, outbound, clientSecret }),
      ),
    limits: adapter.scarceTokens ? 'scarce' : 'usual',
    timeoutMs,
    shared,
  });
  const api = new Api({ adapter, settings, outbound, tokens });

  const service: Service = {
    token: async () => (await tokens.current()).value,
    async tokenInfo() {
      const token = await tokens.current();
      return { expiresAt: new Date(Date.now() + remainingMs(token)), scopes: token.scopes?.slice() };
    },
    fetch: (path, init) => api.fetch(path, init),
    close: () => shared?.close(),
  };
  return { service, api };
}

/** One request to the token route. Throws `ServiceError`. */
async function requestToken(options: {
  adapter: Adapter;
  outbound: Outbound;
  clientSecret: string;
}): Promise<Omit<Token, 'staleBefore'>> {
  const { adapter, outbound } = options;
  const call: Call = { adapter, what: 'token request', secrets: [options.clientSecret] };
  const headers = { ...adapter.tokenRequest.headers };
  if (adapter.requestIdHeader) headers[adapter.requestIdHeader] = call.requestId = randomUUID();

  const age = stopwatch();
  // It may be counted, so it is not repeated. It is rare, so it can afford a connection of its own.
  const reply = await outbound
    .send(adapter.tokenUrl, { ...adapter.tokenRequest, headers }, { fresh: true })
    .catch((error: unknown) => {
      throw unanswered(call, error as OutboundError);
    });
  const sent = parseJsonObject(reply.text) ?? {};
  const body = adapter.standardise?.(sent) ?? sent;
  const token = reply.status >= 200 && reply.status < 300 && !body.error && readToken(body);
  if (token) return { ...token, age };
  const wrongClient = reply.status < 429 && CLIENT_REFUSED.test(String(body.error));
  throw refused(call, reply, wrongClient ? 'credentials_rejected' : undefined);
}
