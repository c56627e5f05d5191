import { timed } from '../base/call-event.js';
import { createOutbound } from '../base/outbound.js';
import { Api } from './api.js';
import type { Dialect } from './dialect.js';
import type { Settings } from './options.js';
import { requestToken } from './request-token.js';
import { SharedToken } from './shared-token.js';
import { remainingMs } from './token.js';
import { TokenKeeper } from './token-keeper.js';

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

/** The core, for one dialect. `api` is for a dialect's own typed calls. */
export function createService(dialect: Dialect, settings: Settings): { service: Service; api: Api } {
  const { clientSecret, timeoutMs, redisUrl, onEvent } = settings;
  const outbound = createOutbound(settings);
  const secret = settings.secret?.[0];
  const { headers, body = '' } = dialect.tokenRequest;
  const identity = [dialect.name, dialect.storedAs ?? dialect.tokenUrl, headers.authorization ?? '', body];
  const shared = redisUrl && secret ? new SharedToken({ url: redisUrl, secret, identity }) : undefined;
  const keeper = new TokenKeeper({
    request: () =>
      timed(onEvent, { target: dialect.target, operation: 'token' }, () =>
        requestToken({ dialect, outbound, clientSecret }),
      ),
    pace: dialect.scarceTokens ? 'scarce' : 'usual',
    timeoutMs,
    shared,
  });
  const api = new Api({ dialect, settings, outbound, keeper });

  const service: Service = {
    token: async () => (await keeper.current()).value,
    async tokenInfo() {
      const token = await keeper.current();
      return { expiresAt: new Date(Date.now() + remainingMs(token)), scopes: token.scopes?.slice() };
    },
    fetch: (path, init) => api.fetch(path, init),
    close: () => shared?.close(),
  };
  return { service, api };
}
