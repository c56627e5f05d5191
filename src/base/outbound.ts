import { Agent, type Dispatcher, EnvHttpProxyAgent } from 'undici';
import { failureCode } from './failure-code.js';

const MAX_REPLY_BYTES = 64 * 1024;

export interface OutboundRequest {
  method: string;
  headers: Record<string, string>;
  body?: string;
}

export interface Reply {
  status: number;
  /** Lower-case names. */
  headers: Record<string, string | string[] | undefined>;
  text: string;
}

/** Holds nothing of the request or the reply, so it is safe to log. */
export class OutboundError extends Error {
  constructor(
    readonly kind: 'timeout' | 'network' | 'too_large',
    message: string,
  ) {
    super(message);
  }
}

export interface Outbound {
  /** One request: limited in time and size, never redirected, never repeated. Throws `OutboundError`. */
  send(url: string, request: OutboundRequest): Promise<Reply>;
  /** The connection pool for a URL. HTTPS honours `HTTPS_PROXY` and `NO_PROXY`; plain HTTP goes direct. */
  dispatcherFor(url: string): Dispatcher;
}

export function createOutbound(options: { timeoutMs: number; fetch?: typeof fetch }): Outbound {
  let direct: Dispatcher | undefined;
  let proxied: Dispatcher | undefined;
  const dispatcherFor = (url: string): Dispatcher =>
    url.startsWith('https:') ? (proxied ??= new EnvHttpProxyAgent()) : (direct ??= new Agent());

  async function exchange(url: string, request: OutboundRequest, signal: AbortSignal): Promise<Reply> {
    if (options.fetch) {
      const response = await options.fetch(url, { ...request, signal, redirect: 'manual' });
      const text = response.body ? await readCapped(response.body) : '';
      return { status: response.status, headers: Object.fromEntries(response.headers), text };
    }
    const { origin, pathname, search } = new URL(url);
    const response = await dispatcherFor(url).request({
      ...request,
      origin,
      path: pathname + search,
      signal,
    });
    return { status: response.statusCode, headers: response.headers, text: await readCapped(response.body) };
  }

  return {
    send: (url, request) => withinLimit(options.timeoutMs, (signal) => exchange(url, request, signal)),
    dispatcherFor,
  };
}

/** Runs a call under a time limit, and turns whatever it throws into an `OutboundError`. */
export function withinLimit<T>(ms: number, call: (signal: AbortSignal) => Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = new AbortController();
    // The timer rejects by itself, because a caller's own fetch may ignore the signal.
    const timer = setTimeout(() => {
      reject(new OutboundError('timeout', `no full reply within ${ms} ms`));
      abort.abort();
    }, ms);
    call(abort.signal)
      .then(resolve, (error: unknown) => {
        reject(error instanceof OutboundError ? error : new OutboundError('network', failureCode(error)));
      })
      .finally(() => clearTimeout(timer));
  });
}

/** Reads a body as text. Throws `OutboundError` once it is over the limit. */
export async function readCapped(body: AsyncIterable<Uint8Array>, limit = MAX_REPLY_BYTES): Promise<string> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > limit) throw new OutboundError('too_large', `a reply over ${limit} bytes`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks)
    .toString()
    .replace(/^\uFEFF/, '');
}
