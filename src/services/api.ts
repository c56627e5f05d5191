import type { Reply } from '../base/outbound.js';
import { ServiceError } from './error.js';
import { type ApiRequest, type Exchange, exchangeWith, replyOf, type Route } from './exchange.js';
import { refused } from './failures.js';
import { BackOff } from './back-off.js';
import type { TokenCache } from './token-cache.js';

/** For a 429 that does not say how long to wait. */
const DEFAULT_BACK_OFF_MS = 5000;

/** What a reply means to a typed call, or `undefined` if it is no answer to it. */
export type Interpret<T> = (reply: Reply) => { answer: T } | undefined;

/** Calls to a service's API, with the token attached. */
export class Api {
  readonly #parts: Route & { tokens: TokenCache };
  #backOff: BackOff | undefined;

  constructor(parts: Route & { tokens: TokenCache }) {
    this.#parts = parts;
  }

  async fetch(path: string | URL, init: RequestInit = {}): Promise<Response> {
    return (await this.#call({ url: this.#resolve(String(path)), init })).response;
  }

  /** For typed calls. A reply that is no answer is thrown as the error that it stands for. */
  async read<T>(path: string, interpret: Interpret<T>, init: RequestInit = {}): Promise<T> {
    let result: ReturnType<Interpret<T>>;
    const consume = async (exchange: Exchange): Promise<void> => {
      const reply = await replyOf(this.#parts, exchange);
      result = interpret(reply);
      if (!result) throw refused(exchange.call, reply);
    };
    const last = await this.#call({ url: this.#resolve(path), init, consume });
    if (result) return result.answer;
    throw refused(last.call, await replyOf(this.#parts, last));
  }

  async #call(request: ApiRequest): Promise<Exchange> {
    const { tokens } = this.#parts;
    const { init } = request;
    // A stream is gone once it has been sent.
    const repeatable = !(typeof init.body === 'object' && init.body && Symbol.asyncIterator in init.body);
    const unlessAborted = <T>(work: Promise<T>): Promise<T> => raceAbort(work, init.signal);

    for (let [renewed, waited] = [false, false]; ;) {
      init.signal?.throwIfAborted();
      if (this.#backOff) await unlessAborted(this.#backOff.waitOrThrow());
      const token = await unlessAborted(tokens.current());
      const exchange = await exchangeWith(this.#parts, request, token);

      if (exchange.response.status === 429) {
        const error = refused(exchange.call, await replyOf(this.#parts, exchange));
        // A shorter wait, given to a parallel call, does not undo a longer one.
        const leastMs = Math.max(this.#backOff?.remainingMs ?? 0, error.retryAt ? 0 : DEFAULT_BACK_OFF_MS);
        this.#backOff = BackOff.after(error, leastMs);
        if (waited || !repeatable) throw this.#backOff.error();
        waited = true;
      } else if (!exchange.stale || renewed) {
        return exchange;
      } else if (!repeatable) {
        await unlessAborted(tokens.replace(token).catch(() => undefined));
        return exchange;
      } else {
        const discard = (): void => void exchange.response.body?.cancel().catch(() => undefined);
        const next = await unlessAborted(tokens.replace(token)).catch((error: unknown) => {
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
    const { adapter, settings } = this.#parts;
    const absolute = /^([a-z][a-z\d+.-]*:|[/\\]{2})/i.test(path);
    const url = absolute
      ? URL.parse(path, settings.baseUrl)
      : URL.parse(`${settings.baseUrl}/${path.replace(/^\//, '')}`);
    if (url?.origin === new URL(settings.baseUrl).origin && !url.username && !url.password) return url.href;
    const message = `The URL is not on the origin that is configured for ${adapter.name}.`;
    throw new ServiceError({ service: adapter.name, code: 'wrong_origin', message });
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
