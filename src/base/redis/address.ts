import { z } from 'zod';

export interface Endpoint {
  host: string;
  port: number;
}

export const nameOf = ({ host, port }: Endpoint): string => `${host}:${port}`;

/** What a `redisUrl` says. */
export interface RedisAddress {
  /** One server, or the sentinels. */
  endpoints: Endpoint[];
  /** The name under which the sentinels know the primary. */
  primaryName?: string;
  tls: boolean;
  username?: string;
  password?: string;
  database?: number;
}

// URL() cannot read a list of hosts.
const SHAPE = /^(rediss?)(\+sentinel)?:\/\/([^/?#]*@)?([^/?#]+)(.*)$/i;

/** Other clients turn TLS on with a query such as `?ssl=true`. Ignoring that would send the password in clear. */
function asksForTlsInQuery(text: string): boolean {
  const [, scheme, , , , rest = ''] = SHAPE.exec(text.trim()) ?? [];
  const query = new URLSearchParams(rest.replace(/[?#;,]/g, '&'));
  const asks = ([name, value]: [string, string]): boolean =>
    /^[^/]*(ssl|tls|(?<!in)secure)/i.test(name) && !/^(false|0|no|none|off|disabled?)$/i.test(value);
  return scheme?.toLowerCase() === 'redis' && [...query].some(asks);
}

export function parseRedisUrl(text: string): RedisAddress | undefined {
  const [, scheme = '', sentinel, credentials = '', hosts = '', rest = ''] = SHAPE.exec(text.trim()) ?? [];
  const urls = hosts.split(',').map((host) => URL.parse(`redis://${credentials}${host}${rest}`));
  const [first] = urls;
  if (!first || !urls.every((url): url is URL => Boolean(url?.hostname))) return undefined;
  if (asksForTlsInQuery(text)) return undefined;
  const path = first.pathname.slice(1);
  if (sentinel ? !/^[^/]+$/.test(path) || first.search : !/^\d*$/.test(path) || urls.length > 1)
    return undefined;
  try {
    return {
      endpoints: urls.map(({ hostname, port }) => ({
        host: hostname.replace(/^\[|\]$/g, ''),
        port: Number(port || (sentinel ? 26379 : 6379)),
      })),
      primaryName: sentinel && decodeURIComponent(path),
      tls: scheme.toLowerCase() === 'rediss',
      username: decodeURIComponent(first.username) || undefined,
      password: decodeURIComponent(first.password) || undefined,
      database: !sentinel && path ? Number(path) : undefined,
    };
  } catch {
    return undefined; // A stray percent sign.
  }
}

export const redisUrl = z
  .string('must be a URL')
  .refine((value) => !asksForTlsInQuery(value), {
    error: 'asks for TLS in its query, which is not read: begin it with rediss:// instead',
    abort: true,
  })
  .refine(
    (value) => parseRedisUrl(value),
    'must look like redis://host:6379, rediss://user:password@host:6380/0 or redis+sentinel://host:26379,host:26379/name, with the password percent-encoded',
  );
