import { parse } from 'node:querystring';
import type { Request } from 'express';
import { parseJsonObject } from '../../base/json-object.js';

const MAX_BYTES = 16 * 1024;

/** A repeated field is a list, and the application's parser may make anything of one. */
export type Form = Partial<Record<string, unknown>>;

/**
 * A POST's fields, whether or not the application's parser has read the body. Gives `undefined` if the body is too
 * large or cannot be read: it must not pass for an empty form, which has no token to be wrong.
 */
export async function readForm(req: Request): Promise<Form | undefined> {
  const body: unknown = req.readableEnded ? req.body : await readBody(req);
  if (typeof body === 'string' || Buffer.isBuffer(body)) return parseBody(req, Buffer.from(body));
  const form: Form = { ...(body as Form | undefined) };
  const hasBody = Number(req.headers['content-length']) > 0 || 'transfer-encoding' in req.headers;
  const wasParsed = Object.keys(form).length > 0 || (body !== undefined && !!req.is('json'));
  return hasBody && !wasParsed ? undefined : form;
}

async function readBody(req: Request): Promise<Buffer | undefined> {
  const chunks: Buffer[] = [];
  let size = 0;
  // Read to the end, and dropped past the limit: a browser that is still sending would not see the answer.
  for await (const chunk of req as AsyncIterable<Buffer | string>) {
    size += chunk.length;
    if (size <= MAX_BYTES) chunks.push(Buffer.from(chunk));
  }
  return size > MAX_BYTES ? undefined : Buffer.concat(chunks);
}

async function parseBody(req: Request, body: Buffer): Promise<Form | undefined> {
  const type = req.headers['content-type'];
  if (body.length === 0 || !type || req.is('urlencoded')) return parse(body.toString());
  if (req.is('json')) return parseJsonObject(body.toString());
  try {
    // eslint-disable-next-line @typescript-eslint/no-deprecated -- that warns of large uploads, and this is 16 kB
    const fields = await new Response(body, { headers: { 'content-type': type } }).formData();
    return parse(new URLSearchParams([...fields] as [string, string][]).toString());
  } catch {
    return undefined;
  }
}
