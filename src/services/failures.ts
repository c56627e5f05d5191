import { parseJsonObject } from '../base/json-object.js';
import type { OutboundError, Reply } from '../base/outbound.js';
import type { Adapter } from './adapter.js';
import { ServiceError, type ServiceErrorCode } from './error.js';

const LONGEST_RETRY_MS = 86_400_000;
const REQUEST_ID_HEADERS = ['x-usil-request-id', 'x-horus-request-id', 'x-request-id'];
const CODES = {
  timeout: 'timeout',
  no_connection: 'timeout',
  network: 'unavailable',
  too_large: 'bad_reply',
} as const;

/** One request to a service, as an error describes it. */
export interface Call {
  adapter: Adapter;
  what: 'token request' | 'API call';
  /** The id that we sent, if the adapter has one. */
  requestId?: string;
  /** Never repeated, even if the service echoes one as its code. */
  secrets: readonly string[];
}

/** The time ran out before a connection opened, so the service has counted nothing. */
class NeverSent extends ServiceError {}

export function unanswered({ adapter, what, requestId }: Call, error: OutboundError): ServiceError {
  const message = `The ${what} to ${adapter.name} failed: ${error.message}.`;
  const details = { service: adapter.name, code: CODES[error.kind], message, requestId };
  return error.kind === 'no_connection' ? new NeverSent(details) : new ServiceError(details);
}

/** The service was out of reach, which costs none of its allowance. */
export function isOutage(error: ServiceError): boolean {
  if (error instanceof NeverSent) return true;
  return error.code === 'unavailable' && [undefined, 502, 503].includes(error.status);
}

/** The error that a reply stands for. Only short codes are taken from it: its texts may quote what we sent. */
export function refused(call: Call, reply: Reply, code = codeFor(call, reply.status)): ServiceError {
  const { adapter, what, secrets } = call;
  const safe = (value: unknown): string | undefined => {
    const word = typeof value === 'string' || typeof value === 'number' ? String(value) : '';
    return /^[\w.:-]{1,64}$/.test(word) && !secrets.some((secret) => word.includes(secret))
      ? word
      : undefined;
  };
  const body = parseJsonObject(reply.text) ?? {};
  const serviceCode = safe((adapter.standardise?.(body) ?? body).error);
  const requestId =
    REQUEST_ID_HEADERS.map((name) => safe(reply.headers[name])).find(Boolean) ?? call.requestId;
  return new ServiceError({
    service: adapter.name,
    code,
    message: `${adapter.name} answered the ${what} with ${reply.status}${serviceCode ? ` ${serviceCode}` : ''}.`,
    status: reply.status,
    serviceCode,
    requestId,
    retryAt: retryAtOf(reply),
  });
}

export function codeFor({ what }: Call, status: number): ServiceErrorCode {
  if (status === 429) return 'rate_limited';
  if (status >= 500 || status === 408) return 'unavailable';
  if (status === 401) return what === 'API call' ? 'token_rejected' : 'credentials_rejected';
  if (status === 403 && what === 'API call') return 'insufficient_scope';
  return status >= 400 ? 'request_rejected' : 'bad_reply';
}

function retryAtOf({ status, headers }: Reply): Date | undefined {
  if (status !== 429 && status !== 503) return undefined;
  const value = String(headers['retry-after']);
  // A date is read against the service's own clock.
  const theirNow = Date.parse(String(headers.date)) || Date.now();
  const ms = /^\d+(\.\d+)?$/.test(value) ? Number(value) * 1000 : Date.parse(value) - theirNow;
  // A second more, because OpenSPP rounds down.
  return ms >= 0 ? new Date(Date.now() + Math.min(ms, LONGEST_RETRY_MS) + 1000) : undefined;
}
