import { randomUUID } from 'node:crypto';
import { type CallEvent, timed } from '../base/call-event.js';
import { type Outbound, type OutboundError, withinLimit } from '../base/outbound.js';
import { USER_AGENT } from '../base/outbound-pools.js';
import { readBody, Reply, standsWithoutBody } from '../base/outbound-reply.js';
import type { Adapter } from './adapter.js';
import { type Call, codeFor, unanswered } from './failures.js';
import { keepWith } from './keep-alive.js';
import type { Settings } from './options.js';
import type { Token } from './token.js';

/** Room for a full OpenSPP page: 100 records, each with a photo of 350 kB at 1.8 times its size. */
const MAX_BODY_BYTES = 64 * 1024 * 1024;

export interface Route {
  adapter: Adapter;
  settings: Settings;
  outbound: Outbound;
}

export interface ApiRequest {
  url: string;
  init: RequestInit;
  /** Takes any reply but a stale token's or a 429, and decides by throwing whether the call failed. */
  consume?: (exchange: Exchange) => Promise<void>;
}

export interface Exchange {
  call: Call;
  response: Response;
  stale: boolean;
}

/** One API call with one token, and its event. A refusal is returned, but the event counts it as a failure. */
export function exchangeWith(route: Route, request: ApiRequest, token: Token): Promise<Exchange> {
  const { onEvent } = route.settings;
  let refusal: string | undefined;
  function report(event: CallEvent): unknown {
    const aborted = event.failure && request.init.signal?.aborted;
    return onEvent?.({ ...event, failure: aborted ? 'aborted' : (event.failure ?? refusal) });
  }
  return timed(onEvent && report, { target: route.adapter.target, operation: 'api' }, async () => {
    const exchange = await send(route, request, token);
    const { status } = exchange.response;
    if (exchange.stale) refusal = 'token_rejected';
    else if (request.consume && status !== 429) await request.consume(exchange);
    else if (status >= 400) refusal = codeFor(exchange.call, status);
    return exchange;
  });
}

async function send(route: Route, { url, init }: ApiRequest, token: Token): Promise<Exchange> {
  const { adapter, settings, outbound } = route;
  const call: Call = { adapter, what: 'API call', secrets: [settings.clientSecret, token.value] };
  const headers = new Headers(init.headers);
  headers.set('authorization', `Bearer ${token.value}`);
  if (!headers.has('user-agent')) headers.set('user-agent', USER_AGENT);
  if (adapter.requestIdHeader) {
    call.requestId = headers.get(adapter.requestIdHeader) ?? randomUUID();
    headers.set(adapter.requestIdHeader, call.requestId);
  }

  return withinLimit(settings.timeoutMs, async (limit) => {
    const signal = init.signal ? AbortSignal.any([init.signal, limit]) : limit;
    const response = await outbound.fetch(url, { ...init, headers, signal });
    keepWith(response, [signal, init.signal]); // AbortSignal.any() holds weakly, and would lose a timeout.
    return { call, response, stale: await (adapter.isStale?.(response) ?? response.status === 401) };
  }).catch((error: unknown) => {
    init.signal?.throwIfAborted();
    throw unanswered(call, error as OutboundError);
  });
}

/** The whole reply, limited in time and in its decoded size. */
export async function replyOf({ settings }: Route, { call, response }: Exchange): Promise<Reply> {
  const head = { status: response.status, headers: Object.fromEntries(response.headers) };
  try {
    const body = await withinLimit(settings.timeoutMs, async (signal) =>
      readBody(
        response.body?.pipeThrough(new TransformStream<Uint8Array>(), { signal }) ?? null,
        MAX_BODY_BYTES,
      ),
    );
    return new Reply(head, body);
  } catch (error) {
    if (standsWithoutBody(head)) return new Reply(head);
    throw unanswered(call, error as OutboundError);
  }
}
