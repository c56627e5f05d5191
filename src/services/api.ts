import { randomUUID } from 'node:crypto';
import { type CallEvent, timed } from '../base/call-event.js';
import { type Outbound, type OutboundError, readCapped, type Reply, withinLimit } from '../base/outbound.js';
import type { Dialect } from './dialect.js';
import { ServiceError } from './error.js';
import { type Call, codeFor, refused, unanswered } from './failures.js';
import { keepWith } from './keep-alive.js';
import type { Settings } from './options.js';
import { Pause } from './pause.js';
import type { Token } from './token.js';
import type { TokenKeeper } from './token-keeper.js';

const MAX_BODY_BYTES = 1024 * 1024;
/** For a 429 that does not say how long to wait. */
const DEFAULT_PAUSE_MS = 5000;

interface Exchange {
  call: Call;
  response: Response;
  stale: boolean;
}

/** Calls to a service's API, with the token attached. */
export class Api {
  readonly #parts: { dialect: Dialect; settings: Settings; outbound: Outbound; keeper: TokenKeeper };
  #pause: Pause | undefined;

  constructor(parts: { dialect: Dialect; settings: Settings; outbound: Outbound; keeper: TokenKeeper }) {
    this.#parts = parts;
  }

  async fetch(path: string | URL, init: RequestInit = {}): Promise<Response> {
    return (await this.#call(path, init)).response;
  }

  /** For typed calls: the whole reply, limited in time and size. */
  async read(path: string, init: RequestInit = {}): Promise<{ call: Call; reply: Reply }> {
    const exchange = await this.#call(path, init);
    return { call: exchange.call, reply: await this.#replyOf(exchange) };
  }

  async #call(path: string | URL, init: RequestInit): Promise<Exchange> {
    const { keeper } = this.#parts;
    const url = this.#resolve(String(path));
    // A stream is gone once it has been sent.
    const repeatable = !(typeof init.body === 'object' && init.body && Symbol.asyncIterator in init.body);
    const unlessAborted = <T>(work: Promise<T>): Promise<T> => raceAbort(work, init.signal);

    for (let [renewed, waited] = [false, false]; ;) {
      init.signal?.throwIfAborted();
      if (this.#pause) await unlessAborted(this.#pause.respect());
      const token = await unlessAborted(keeper.current());
      const exchange = await this.#sendAndReport(url, init, token);

      if (exchange.response.status === 429) {
        const error = refused(exchange.call, await this.#replyOf(exchange));
        // A shorter wait, given to a parallel call, does not undo a longer one.
        const leastMs = Math.max(this.#pause?.remainingMs ?? 0, error.retryAt ? 0 : DEFAULT_PAUSE_MS);
        this.#pause = Pause.after(error, leastMs);
        if (waited || !repeatable) throw this.#pause.error();
        waited = true;
      } else if (!exchange.stale || renewed) {
        return exchange;
      } else if (!repeatable) {
        await unlessAborted(keeper.replace(token).catch(() => undefined));
        return exchange;
      } else {
        const discard = (): void => void exchange.response.body?.cancel().catch(() => undefined);
        const next = await unlessAborted(keeper.replace(token)).catch((error: unknown) => {
          discard();
          throw error;
        });
        if (!next) return exchange;
        discard();
        renewed = true;
      }
    }
  }

  /** A path goes under the base URL, prefix and all. */
  #resolve(path: string): string {
    const { dialect, settings } = this.#parts;
    const absolute = /^([a-z][a-z\d+.-]*:|[/\\]{2})/i.test(path);
    const url = absolute
      ? URL.parse(path, settings.baseUrl)
      : URL.parse(`${settings.baseUrl}/${path.replace(/^\//, '')}`);
    if (url?.origin === new URL(settings.baseUrl).origin && !url.username && !url.password) return url.href;
    const message = `The URL is not on the origin that is configured for ${dialect.name}.`;
    throw new ServiceError({ service: dialect.name, code: 'wrong_origin', message });
  }

  /** A refusal is returned to the caller, but the event counts it as a failure. */
  #sendAndReport(url: string, init: RequestInit, token: Token): Promise<Exchange> {
    const {
      dialect,
      settings: { onEvent },
    } = this.#parts;
    let refusal: string | undefined;
    const report = (event: CallEvent): unknown =>
      onEvent?.({
        ...event,
        failure: event.failure && init.signal?.aborted ? 'aborted' : (event.failure ?? refusal),
      });
    return timed(onEvent && report, { target: dialect.target, operation: 'api' }, async () => {
      const exchange = await this.#send(url, init, token);
      const { call, response, stale } = exchange;
      if (stale) refusal = 'token_rejected';
      else if (response.status >= 400) refusal = codeFor(call, response.status);
      return exchange;
    });
  }

  async #send(url: string, init: RequestInit, token: Token): Promise<Exchange> {
    const { dialect, settings, outbound } = this.#parts;
    const call: Call = { dialect, what: 'API call', secrets: [settings.clientSecret, token.value] };
    const headers = new Headers(init.headers);
    headers.set('authorization', `Bearer ${token.value}`);
    if (dialect.requestIdHeader) {
      call.requestId = headers.get(dialect.requestIdHeader) ?? randomUUID();
      headers.set(dialect.requestIdHeader, call.requestId);
    }
    const pool = settings.fetch ? {} : { dispatcher: outbound.dispatcherFor(url) as never };

    return withinLimit(settings.timeoutMs, async (limit) => {
      const signal = init.signal ? AbortSignal.any([init.signal, limit]) : limit;
      const request = { ...pool, duplex: 'half', ...init, headers, signal, redirect: 'manual' } as const;
      const response = await (settings.fetch ?? fetch)(url, request);
      keepWith(response, [signal, init.signal]); // AbortSignal.any() holds weakly, and would lose a timeout.
      return { call, response, stale: await (dialect.isStale?.(response) ?? response.status === 401) };
    }).catch((error: unknown) => {
      init.signal?.throwIfAborted();
      throw unanswered(call, error as OutboundError);
    });
  }

  async #replyOf({ call, response }: Exchange): Promise<Reply> {
    const { body, status, headers } = response;
    const text = await withinLimit(this.#parts.settings.timeoutMs, async (signal) =>
      body ? readCapped(body.pipeThrough(new TransformStream<Uint8Array>(), { signal }), MAX_BODY_BYTES) : '',
    ).catch((error: unknown) => {
      throw unanswered(call, error as OutboundError);
    });
    return { status, headers: Object.fromEntries(headers), text };
  }
}

/** The caller stops waiting; the work, which others may share, goes on. */
function raceAbort<T>(work: Promise<T>, signal: AbortSignal | null | undefined): Promise<T> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const stop = (): void => reject(signal.reason as Error);
    signal.addEventListener('abort', stop);
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', stop));
  });
}
