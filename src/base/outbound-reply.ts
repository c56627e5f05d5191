import { promisify } from 'node:util';
import { brotliDecompress, unzip } from 'node:zlib';
import { tooLarge } from './outbound-error.js';

export const MAX_REPLY_BYTES = 64 * 1024;

export interface ReplyHead {
  status: number;
  /** Lower-case names. */
  headers: Record<string, string | string[] | undefined>;
}

export class Reply implements ReplyHead {
  readonly status: number;
  readonly headers: ReplyHead['headers'];
  readonly body: Buffer;

  constructor({ status, headers }: ReplyHead, body: Buffer = Buffer.alloc(0)) {
    this.status = status;
    this.headers = headers;
    this.body = body;
  }

  /** The body as UTF-8, without a byte order mark. */
  get text(): string {
    return this.body.toString().replace(/^\uFEFF/, '');
  }
}

/** A refusal or a redirect means the same without its body, so it stands when that is too large, cut off or late. */
export function standsWithoutBody(head: ReplyHead): boolean {
  return head.status >= 300;
}

/** Throws `OutboundError` as soon as the body is over the limit. */
export async function readBody(
  body: AsyncIterable<Uint8Array> | null,
  maxBytes = MAX_REPLY_BYTES,
): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body ?? []) {
    size += chunk.length;
    if (size > maxBytes) throw tooLarge(maxBytes);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** Some gateways compress unasked. The limit holds for the result too. */
export async function decompress(body: Buffer, encoding: string, maxBytes: number): Promise<Buffer> {
  const decode = encoding.toLowerCase() === 'br' ? promisify(brotliDecompress) : promisify(unzip);
  try {
    return await decode(body, { maxOutputLength: maxBytes });
  } catch (error) {
    if ((error as { code?: string }).code === 'ERR_BUFFER_TOO_LARGE') throw tooLarge(maxBytes);
    // What cannot be decoded is left as it came, and the caller finds out whether it makes sense.
    return body;
  }
}
