import { brotliDecompressSync, unzipSync } from 'node:zlib';
import type { Dispatcher } from 'undici';
import { asOutboundError, OutboundError, tooLarge, tooLate } from './outbound-error.js';

export const MAX_REPLY_BYTES = 64 * 1024;

export interface Reply {
  status: number;
  /** Lower-case names. */
  headers: Record<string, string | string[] | undefined>;
  text: string;
}

/**
 * One request through undici's handler interface, which needs no stream and no abort signal: those cost more
 * than the rest of the call. Rejects with `OutboundError`.
 */
export function dispatch(pool: Dispatcher, request: Dispatcher.DispatchOptions, ms: number): Promise<Reply> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    let head: Omit<Reply, 'text'>;
    let running: Dispatcher.DispatchController | undefined;
    let failure: OutboundError | undefined;

    const timer = setTimeout(() => {
      fail(running ? tooLate(ms) : new OutboundError('no_connection', `no connection within ${ms} ms`));
    }, ms);

    function fail(error: unknown): void {
      if (failure) return;
      clearTimeout(timer);
      reject((failure = asOutboundError(error)));
      running?.abort(failure);
    }

    pool.dispatch(request, {
      onRequestStart(controller) {
        running = controller;
        // The connection opened after the caller was told that nothing had been sent.
        if (failure) controller.abort(failure);
      },
      onResponseStart(_controller, status, headers) {
        head = { status, headers };
      },
      onResponseData(_controller, chunk) {
        size += chunk.length;
        if (size > MAX_REPLY_BYTES) fail(tooLarge(MAX_REPLY_BYTES));
        else chunks.push(chunk);
      },
      onResponseEnd() {
        running = undefined;
        const body = decode(Buffer.concat(chunks, size), head.headers['content-encoding']);
        if (!body) return fail(tooLarge(MAX_REPLY_BYTES));
        clearTimeout(timer);
        resolve({ status: head.status, headers: head.headers, text: textOf(body) });
      },
      onResponseError(_controller, error) {
        running = undefined;
        fail(error);
      },
    });
  });
}

/** Some gateways compress unasked. Gives `undefined` when the decoded body is over the limit. */
function decode(body: Buffer, encoding: string | string[] | undefined): Buffer | undefined {
  if (!encoding) return body;
  const decompress = String(encoding).toLowerCase() === 'br' ? brotliDecompressSync : unzipSync;
  try {
    return decompress(body, { maxOutputLength: MAX_REPLY_BYTES });
  } catch (error) {
    // What cannot be decoded is left as it came, and the caller finds out whether that is JSON.
    return (error as { code?: string }).code === 'ERR_BUFFER_TOO_LARGE' ? undefined : body;
  }
}

export function textOf(body: Buffer): string {
  return body.toString().replace(/^\uFEFF/, '');
}
