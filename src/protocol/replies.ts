import { type JsonObject, parseJsonObject } from '../base/json-object.js';
import type { Reply } from '../base/outbound.js';
import { UaePassError } from './error.js';

export type Endpoint = 'token' | 'userinfo' | 'introspect';

const USUAL_TOKEN_SECONDS = 3600;
const CANCELLED = /^(access_denied|login_required|invalid_request|cancelledOn(App|Web|Mobile))$/i;

/** The JSON of a good reply, tidied for openid-client; otherwise the error that the reply stands for. */
export function readReply(endpoint: Endpoint, reply: Reply): JsonObject {
  const body = parseJsonObject(reply.text);
  if (reply.status !== 200) throw refusal(endpoint, reply.status, wordOf(body?.error));
  if (!body) throw new UaePassError('provider_bad_reply', `The ${endpoint} reply is not a JSON object.`);
  return endpoint === 'token' ? tidyToken(body) : body;
}

/** What an `error` parameter on the callback stands for. */
export function callbackError(error: string): UaePassError {
  const message = `UAE PASS sent the person back with error ${wordOf(error) ?? '(unreadable)'}.`;
  if (CANCELLED.test(error)) return new UaePassError('cancelled', message);
  const outage = /^(server_error|temporarily_unavailable)$/.test(error);
  return new UaePassError(outage ? 'provider_unavailable' : 'request_rejected', message);
}

/** Descriptions differ between the documents and the live service: only the status and `error` count. */
function refusal(endpoint: Endpoint, status: number, error: string | undefined): UaePassError {
  const message = `The ${endpoint} endpoint answered ${status}${error ? ` ${error}` : ''}.`;
  if (status >= 500 || status === 429 || status === 408)
    return new UaePassError('provider_unavailable', message);
  if (endpoint === 'userinfo') {
    // A bare 400 or 403 is more likely a firewall than a verdict on the token.
    const dead = status === 401 || (error !== undefined && (status === 400 || status === 403));
    return new UaePassError(dead ? 'invalid_token' : 'provider_bad_reply', message);
  }
  if (error === 'invalid_grant') return new UaePassError('code_rejected', message);
  if (status === 401 || /client|basic_header/i.test(error ?? '')) {
    return new UaePassError('client_rejected', message);
  }
  return new UaePassError(status === 400 ? 'request_rejected' : 'provider_bad_reply', message);
}

/** Keeps only what is used. An ID token is dropped: UAE PASS publishes no keys to check it with. */
function tidyToken(body: JsonObject): JsonObject {
  const seconds = Number.parseFloat(String(body.expires_in));
  return {
    access_token: body.access_token,
    token_type: body.token_type || 'Bearer',
    expires_in: seconds > 0 && seconds < 1e9 ? seconds : USUAL_TOKEN_SECONDS,
  };
}

/** An error name that is safe to log: it cannot hold a line break, a number or a token. */
function wordOf(error: unknown): string | undefined {
  return typeof error === 'string' && /^[A-Za-z_ ]{1,40}$/.test(error) ? error : undefined;
}
