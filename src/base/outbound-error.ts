import { failureCode } from './failure-code.js';

/** Holds nothing of the request or the reply, so it is safe to log. */
export class OutboundError extends Error {
  constructor(
    /** `no_connection` is a timeout before anything was sent. */
    readonly kind: 'timeout' | 'no_connection' | 'network' | 'too_large',
    message: string,
  ) {
    super(message);
  }
}

export function asOutboundError(error: unknown): OutboundError {
  if (error instanceof OutboundError) return error;
  // undici's code for this says only that the request was aborted.
  const status = error instanceof Error && /^Proxy response \((\d{3})\)/.exec(error.message)?.[1];
  return new OutboundError('network', status ? `the proxy answered ${status}` : failureCode(error));
}

export function tooLarge(limit: number): OutboundError {
  return new OutboundError('too_large', `a reply over ${limit} bytes`);
}

export function tooLate(ms: number): OutboundError {
  return new OutboundError('timeout', `no full reply within ${ms} ms`);
}

export function noConnection(ms: number): OutboundError {
  return new OutboundError('no_connection', `no connection within ${ms} ms`);
}

/** The other end closed the connection, as it may do to an idle one at the moment when that is used again. */
export function wasDropped(error: unknown): boolean {
  return /^(UND_ERR_SOCKET|ECONNRESET|EPIPE)$/.test(asOutboundError(error).message);
}
