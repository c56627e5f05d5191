import { parse } from 'node:querystring';
import type { Request } from 'express';

const MAX_BYTES = 16 * 1024;

/** A repeated field is a list, and a host's parser may make anything of one. */
export type Form = Partial<Record<string, unknown>>;

/** A POST's fields, whether or not a parser of the host's has read the body. `undefined` if it is too large. */
export async function readForm(req: Request): Promise<Form | undefined> {
  if (req.readableEnded) {
    const body: unknown = req.body;
    return typeof body === 'string' || Buffer.isBuffer(body) ? parse(body.toString()) : { ...(body as Form) };
  }
  const chunks: Buffer[] = [];
  let size = 0;
  // Read to the end, and dropped past the limit: a browser that is still sending would not see the answer.
  for await (const chunk of req as AsyncIterable<Buffer | string>) {
    size += chunk.length;
    if (size <= MAX_BYTES) chunks.push(Buffer.from(chunk));
  }
  return size > MAX_BYTES ? undefined : parse(Buffer.concat(chunks).toString());
}
