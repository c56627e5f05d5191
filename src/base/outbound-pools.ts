import { unescape } from 'node:querystring';
import type { Dispatcher, Pool as OriginPool } from 'undici';
import { OutboundError } from './outbound-error.js';

/** Firewalls commonly block a request that has none. */
export const USER_AGENT = 'express-uaepass';

const PROXY_VARIABLES = ['https_proxy', 'HTTPS_PROXY', 'http_proxy', 'HTTP_PROXY'];
/** How long a body that the caller streams may be silent. */
const QUIET_BODY_MS = 300_000;

export interface Pool {
  dispatcher: Dispatcher;
  /** False only if no connection to that server is open, so that a request which still waits has not been sent. */
  mayBeConnected(url: string): boolean;
}

/**
 * Connection pools, made at first use. HTTPS honours `HTTPS_PROXY` and `NO_PROXY`; plain HTTP goes direct.
 * In a `fresh` pool, each request gets a connection of its own. Rejects with `OutboundError`.
 */
export function createPools(timeoutMs: number): (url: string, fresh?: boolean) => Promise<Pool> {
  const pools: Record<string, Promise<Pool>> = {};
  return (url, fresh = false) => {
    const secure = /^https:/i.test(url);
    const name = `${secure ? 'https' : 'http'} ${fresh ? 'fresh' : 'kept'}`;
    return (pools[name] ??= createPool({ secure, fresh, timeoutMs }));
  };
}

async function createPool(options: { secure: boolean; fresh: boolean; timeoutMs: number }): Promise<Pool> {
  const undici = await import('undici');
  // undici's own limits (10 s to connect, 300 s for a reply) must come after ours, and its timers are coarse.
  const timeout = options.timeoutMs + 1000;
  const byOrigin = new Map<string, OriginPool>();
  const mayBeConnected = (url: string): boolean => byOrigin.get(new URL(url).origin)?.stats.connected !== 0;
  const common = {
    connectTimeout: timeout,
    headersTimeout: timeout,
    bodyTimeout: Math.max(timeout, QUIET_BODY_MS),
    pipelining: options.fresh ? 0 : 1,
    factory(origin: string | URL, given: object): Dispatcher {
      const pool = new undici.Pool(origin, given);
      byOrigin.set(new URL(origin).origin, pool);
      return pool;
    },
  };
  const proxy = options.secure && proxyFromEnvironment();
  if (!proxy) return { dispatcher: new undici.Agent(common), mayBeConnected };
  const pair = `${unescape(proxy.username)}:${unescape(proxy.password)}`;
  const dispatcher = new undici.EnvHttpProxyAgent({
    ...common,
    httpProxy: '',
    httpsProxy: proxy.href,
    token: proxy.username ? `Basic ${Buffer.from(pair).toString('base64')}` : undefined,
    headers: { 'user-agent': USER_AGENT },
    proxyTls: { timeout },
    requestTls: { timeout },
    clientFactory: (origin, given) => new undici.Pool(origin, { ...given, headersTimeout: timeout }),
  });
  return { dispatcher, mayBeConnected };
}

/** As in curl, an address with no scheme is an HTTP proxy, on port 1080 unless it names another. */
function proxyFromEnvironment(): URL | undefined {
  // eslint-disable-next-line no-restricted-properties -- these belong to the machine, and undici reads them too strictly
  const { env } = process;
  const name = PROXY_VARIABLES.find((one) => env[one]?.trim());
  if (!name) return undefined;
  const value = env[name]?.trim() ?? '';
  const hasScheme = /^[a-z\d]+:\/\//i.test(value);
  const url = URL.parse(hasScheme ? value : `http://${value}`);
  // An @ after the host means that a password has ended the address early.
  if (
    !url ||
    !/^(https?|socks5?):$/.test(url.protocol) ||
    (url.pathname + url.search + url.hash).includes('@')
  ) {
    const message = `${name} must look like host:3128 or http://user:password@host:3128, with the password percent-encoded`;
    throw new OutboundError('network', message);
  }
  if (!hasScheme && !/:\d+\/?$/.test(value)) url.port = '1080';
  return url;
}
