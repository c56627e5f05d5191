import type { JsonObject } from '../base/json-object.js';
import type { OutboundRequest } from '../base/outbound.js';

/** All that differs between services. Anything left out is as in RFC 6749 and RFC 6750. */
export interface Adapter {
  name: string;
  /** Its name in events. */
  target: string;
  tokenUrl: string;
  /** Stands for `tokenUrl` in the name and seal of a shared token, so that tokens already in Redis open. */
  storedAs?: string;
  tokenRequest: OutboundRequest;
  /** Puts a token reply under the standard names: `access_token`, `expires_in`, `scope` and `error`. */
  standardise?(body: JsonObject): JsonObject;
  /** A header that gets a new id on every request. */
  requestIdHeader?: string;
  /** Whether an API reply means that the token is stale. By default, 401 does. */
  isStale?(response: Response): boolean | Promise<boolean>;
  /** The service allows few tokens a day, so wait far longer before asking again. */
  scarceTokens?: boolean;
}

export function postForm(
  fields: Record<string, string>,
  headers: Record<string, string> = {},
): OutboundRequest {
  return post('application/x-www-form-urlencoded', new URLSearchParams(fields).toString(), headers);
}

export function postJson(fields: object): OutboundRequest {
  return post('application/json', JSON.stringify(fields), {});
}

export function basic(id: string, secret: string): Record<string, string> {
  return { authorization: `Basic ${Buffer.from(`${id}:${secret}`).toString('base64')}` };
}

function post(type: string, body: string, headers: Record<string, string>): OutboundRequest {
  return { method: 'POST', headers: { accept: 'application/json', 'content-type': type, ...headers }, body };
}
