import { dispatch, MAX_REPLY_BYTES, type Reply, textOf } from './outbound-dispatch.js';
import { asOutboundError, tooLarge, tooLate, wasDropped } from './outbound-error.js';
import { createPools, type PoolFor, USER_AGENT } from './outbound-pools.js';

export type { Reply } from './outbound-dispatch.js';
export { OutboundError } from './outbound-error.js';

export interface OutboundRequest {
  method: string;
  /** Lower-case names. */
  headers: Record<string, string>;
  body?: string;
}

export interface Delivery {
  /** It changes nothing, so it is sent once more, on a new connection, if the first is dropped. */
  repeatable?: boolean;
  /** It gets a connection of its own, which cannot have been closed while it was idle. */
  fresh?: boolean;
}

export interface Outbound {
  /** One request: limited in time and size, and never redirected. Throws `OutboundError`. */
  send(url: string, request: OutboundRequest, delivery?: Delivery): Promise<Reply>;
  poolFor: PoolFor;
}

export function createOutbound(options: { timeoutMs: number; fetch?: typeof fetch }): Outbound {
  const { timeoutMs, fetch: ownFetch } = options;
  const poolFor = createPools(timeoutMs);

  async function send(url: string, request: OutboundRequest, delivery: Delivery = {}): Promise<Reply> {
    const { method, body } = request;
    const headers = { ...request.headers, 'user-agent': USER_AGENT };
    let deadline: number | undefined;

    async function attempt(fresh: boolean | undefined): Promise<Reply> {
      const pool = ownFetch ?? (await poolFor(url, fresh));
      // The time starts once undici is loaded, and both attempts share it.
      const ms = deadline ? Math.max(1, Math.round(deadline - performance.now())) : timeoutMs;
      deadline = performance.now() + ms;
      if (typeof pool === 'function') return throughFetch(pool, url, { ...request, headers }, ms);
      const { origin, pathname, search } = new URL(url);
      return dispatch(pool, { origin, path: pathname + search, method, headers, body }, ms);
    }

    try {
      return await attempt(delivery.fresh);
    } catch (error) {
      if (delivery.repeatable && wasDropped(error)) return attempt(true);
      throw asOutboundError(error);
    }
  }

  return { send, poolFor };
}

function throughFetch(
  ownFetch: typeof fetch,
  url: string,
  request: OutboundRequest,
  ms: number,
): Promise<Reply> {
  return withinLimit(ms, async (signal) => {
    const response = await ownFetch(url, { ...request, signal, redirect: 'manual' });
    const text = response.body ? await readCapped(response.body) : '';
    return { status: response.status, headers: Object.fromEntries(response.headers), text };
  });
}

/** Runs a call under a time limit, and turns whatever it throws into an `OutboundError`. */
export function withinLimit<T>(ms: number, call: (signal: AbortSignal) => Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = new AbortController();
    // The timer rejects by itself, because a caller's own fetch may ignore the signal.
    const timer = setTimeout(() => {
      reject(tooLate(ms));
      abort.abort();
    }, ms);
    call(abort.signal)
      .then(resolve, (error: unknown) => reject(asOutboundError(error)))
      .finally(() => clearTimeout(timer));
  });
}

/** Reads a body as text. Throws `OutboundError` once it is over the limit. */
export async function readCapped(body: AsyncIterable<Uint8Array>, limit = MAX_REPLY_BYTES): Promise<string> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > limit) throw tooLarge(limit);
    chunks.push(chunk);
  }
  return textOf(Buffer.concat(chunks));
}
