import type { Request } from 'express';
import { basicOf, formOf, queryOf, textOf, typeOf } from '../requests.js';
import type { Behaviour } from './behaviour.js';

export interface Credentials {
  id: string;
  secret: string;
}

interface TokenRequest {
  /** Where the code is: in the query (`multipart`, after the official sample's header) or in the body. */
  style: keyof Behaviour['tokenRequests'];
  parameters: URLSearchParams;
  credentials: Credentials | undefined;
}

/**
 * UAE PASS is more lenient than its documents. It reads parameters from the query even with no `Content-Type`,
 * and it takes the client's credentials from a form in place of Basic.
 */
export async function readTokenRequest(req: Request): Promise<TokenRequest> {
  const multipart = typeOf(req) === 'multipart/form-data';
  const query = queryOf(req);
  const body = multipart ? await partsOf(req) : formOf(req);
  const bodyStyle = multipart ? 'multipart-body' : 'form';
  return {
    style: query.has('code') ? 'multipart' : bodyStyle,
    parameters: new URLSearchParams([...query, ...body]),
    credentials: req.get('authorization') ? basicOf(req) : credentialsIn(body),
  };
}

function credentialsIn(body: URLSearchParams): Credentials | undefined {
  const id = body.get('client_id');
  return id ? { id, secret: body.get('client_secret') ?? '' } : undefined;
}

async function partsOf(req: Request): Promise<URLSearchParams> {
  const body = new Response(textOf(req), { headers: { 'content-type': req.get('content-type') ?? '' } });
  // eslint-disable-next-line @typescript-eslint/no-deprecated -- discouraged for large uploads; this body is capped
  const parts = await body.formData().catch(() => []);
  return new URLSearchParams(
    [...parts].filter((part): part is [string, string] => typeof part[1] === 'string'),
  );
}
