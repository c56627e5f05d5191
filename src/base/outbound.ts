import { asOutboundError, noConnection, type OutboundError, tooLate, wasDropped } from './outbound-error.js';
import { createPools, type Pool, USER_AGENT } from './outbound-pools.js';
import {
  decompress,
  MAX_REPLY_BYTES,
  readBody,
  Reply,
  type ReplyHead,
  standsWithoutBody,
} from './outbound-reply.js';

export { OutboundError } from './outbound-error.js';
export type { Reply } from './outbound-reply.js';

export interface OutboundRequest<Body = string> {
  method: string;
  /** Lower-case names. */
  headers: Record<string, string>;
  body?: Body;
}

export interface SendOptions {
  /** It changes nothing, so it is sent once more, on a new connection, if the first is dropped. */
  repeatable?: boolean;
  /** It gets a connection of its own, which cannot have been closed while it was idle. */
  fresh?: boolean;
  /** The limit on the reply's body, once decompressed. Default 64 KiB. */
  maxReplyBytes?: number;
}

export interface Outbound {
  /** One request and its whole reply: limited in time and size, and never redirected. Throws `OutboundError`. */
  send(url: string, request: OutboundRequest<string | Uint8Array>, options?: SendOptions): Promise<Reply>;
  /** For a `Response` that is handed to the application. It is never redirected; the caller sets the limits. */
  fetch(url: string, init: RequestInit): Promise<Response>;
}

/** A reply whose body is still to be read. `encoding` is a compression that is still to be undone. */
type OpenReply = ReplyHead & { body: AsyncIterable<Uint8Array> | null; encoding?: string };

/** Every call to another HTTP server goes through here. `fetch` is the application's own, if it gave one. */
export function createOutbound(settings: { timeoutMs: number; fetch?: typeof fetch }): Outbound {
  const { timeoutMs, fetch: ownFetch } = settings;
  const poolFor = createPools(timeoutMs);

  const send: Outbound['send'] = async (url, request, options = {}) => {
    const { maxReplyBytes = MAX_REPLY_BYTES } = options;
    const headers = { ...request.headers, 'user-agent': USER_AGENT };
    // The time starts once undici is loaded, and both attempts share it.
    let via = ownFetch ?? (await poolFor(url, options.fresh));
    let reply: OpenReply | undefined;

    async function attempt(signal: AbortSignal): Promise<Reply> {
      reply = await open(via, url, { ...request, headers, signal });
      const body = await readBody(reply.body, maxReplyBytes);
      return new Reply(reply, reply.encoding ? await decompress(body, reply.encoding, maxReplyBytes) : body);
    }
    const attempts = (signal: AbortSignal): Promise<Reply> =>
      attempt(signal).catch(async (error: unknown) => {
        if (!options.repeatable || !wasDropped(error)) throw error;
        via = ownFetch ?? (await poolFor(url, true));
        return attempt(signal);
      });
    const late = (): OutboundError =>
      typeof via === 'function' || reply || via.mayBeConnected(url)
        ? tooLate(timeoutMs)
        : noConnection(timeoutMs);

    return withinLimit(timeoutMs, attempts, late).catch((error: unknown) => {
      if (reply && standsWithoutBody(reply)) return new Reply(reply);
      throw error;
    });
  };

  async function fetchOnce(url: string, init: RequestInit, fresh: boolean): Promise<Response> {
    const pool = ownFetch ? {} : { dispatcher: (await poolFor(url, fresh)).dispatcher as never };
    return (ownFetch ?? fetch)(url, { ...pool, duplex: 'half', ...init, redirect: 'manual' });
  }

  return {
    send,
    fetch: (url, init) =>
      fetchOnce(url, init, false).catch((error: unknown) => {
        if (!/^(GET|HEAD)$/i.test(init.method ?? 'GET') || !wasDropped(error)) throw error;
        return fetchOnce(url, init, true);
      }),
  };
}

/** The default is undici's `request`, because `fetch` takes four times the CPU, and would double a sign-in's. */
async function open(
  via: Pool | typeof fetch,
  url: string,
  request: OutboundRequest<string | Uint8Array> & { signal: AbortSignal },
): Promise<OpenReply> {
  if (typeof via === 'function') {
    const { status, headers, body } = await via(url, { ...request, redirect: 'manual' });
    return { status, headers: Object.fromEntries(headers), body };
  }
  const { origin, pathname, search } = new URL(url);
  const { statusCode, headers, body } = await via.dispatcher.request({
    origin,
    path: pathname + search,
    ...request,
  });
  return { status: statusCode, headers, body, encoding: headers['content-encoding']?.toString() };
}

/** Runs a call under a time limit, and turns whatever it throws into an `OutboundError`. */
export function withinLimit<T>(
  ms: number,
  call: (signal: AbortSignal) => Promise<T>,
  late = (): OutboundError => tooLate(ms),
): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = new AbortController();
    // The timer rejects by itself: undici heeds the signal only once connected, and another fetch may ignore it.
    const timer = setTimeout(() => {
      reject(late());
      abort.abort();
    }, ms);
    call(abort.signal)
      .then(resolve, (error: unknown) => reject(asOutboundError(error)))
      .finally(() => clearTimeout(timer));
  });
}
