import { parseJsonObject } from '../base/json-object.js';
import {
  createOutbound,
  OutboundError,
  type OutboundRequest,
  type Reply,
  type SendOptions,
} from '../base/outbound.js';
import { UaePassError } from '../protocol/error.js';
import type { SigningSettings } from './options.js';

const TOKEN_PATH = '/trustedx-authserver/oauth/main-as/token';
const RESOURCES_PATH = '/trustedx-resources/esignsp/v2';
const SCOPE = 'urn:safelayer:eidas:sign:process:document';
const USUAL_TOKEN_SECONDS = 300;

const FAILURES = {
  timeout: 'provider_timeout',
  no_connection: 'provider_timeout',
  network: 'provider_unavailable',
  too_large: 'provider_bad_reply',
} as const;

export interface Call extends OutboundRequest<string | Uint8Array>, SendOptions {
  /** What an error calls it. */
  name: string;
  path: string;
}

/** Every call goes to a path on the provider's origin. A URL in a reply is never called. */
export interface Api {
  /** Gives the reply whatever its status. Throws `UaePassError` if there is none. */
  send(call: Call): Promise<Reply>;
  /** The same, for a path among the signing resources, which need the token. */
  sendWithToken(call: Call): Promise<Reply>;
  requestToken(): Promise<Token>;
}

interface Token {
  value: string;
  renewAt: number;
}

export function createApi(settings: SigningSettings): Api {
  const outbound = createOutbound(settings);
  let held: Token | undefined;
  let renewal: Promise<Token> | undefined;

  async function send({ name, path, method, headers, body, ...options }: Call): Promise<Reply> {
    try {
      return await outbound.send(settings.providerUrl + path, { method, headers, body }, options);
    } catch (error) {
      if (!(error instanceof OutboundError)) throw error;
      throw new UaePassError(FAILURES[error.kind], `The ${name} call failed: ${error.message}.`);
    }
  }

  async function requestToken(): Promise<Token> {
    const basic = Buffer.from(`${settings.clientId}:${settings.clientSecret}`).toString('base64');
    const reply = await send({
      name: 'signing token',
      path: TOKEN_PATH,
      method: 'POST',
      headers: { authorization: `Basic ${basic}`, 'content-type': 'application/x-www-form-urlencoded' },
      body: new URLSearchParams({ grant_type: 'client_credentials', scope: SCOPE }).toString(),
      repeatable: true,
    });
    return readToken(reply);
  }

  /** Calls that need a new token at the same time share one request for it. */
  async function currentToken(): Promise<Token> {
    if (held && held.renewAt > Date.now()) return held;
    renewal ??= requestToken().finally(() => (renewal = undefined));
    return (held = await renewal);
  }

  async function attempt(call: Call): Promise<Reply> {
    const token = await currentToken();
    const headers = { ...call.headers, authorization: `Bearer ${token.value}` };
    const reply = await send({ ...call, path: RESOURCES_PATH + call.path, headers });
    if (reply.status === 401 && held === token) held = undefined;
    return reply;
  }

  return {
    send,
    requestToken,
    async sendWithToken(call) {
      const reply = await attempt(call);
      // A 401 says that nothing was done, so even the call that creates a job may be sent again.
      return reply.status === 401 ? attempt(call) : reply;
    },
  };
}

function readToken(reply: Reply): Token {
  const body = parseJsonObject(reply.text);
  if (reply.status === 400 && body?.error !== 'invalid_scope') {
    throw new UaePassError('client_rejected', 'The signing token call was answered with 400.');
  }
  if (reply.status !== 200) throw refusal('signing token', reply);
  const value = body?.access_token;
  if (typeof value !== 'string' || !/^[\x21-\x7e]+$/.test(value)) {
    throw new UaePassError('provider_bad_reply', 'The signing token reply has no token.');
  }
  const seconds = Number(body?.expires_in) || USUAL_TOKEN_SECONDS;
  return { value, renewAt: Date.now() + seconds * 900 };
}

/** What an unwanted status stands for. The body is left out, because it may quote a secret or name the signer. */
export function refusal(name: string, { status }: Reply): UaePassError {
  const message = `The ${name} call was answered with ${status}.`;
  if (status >= 500 || status === 429 || status === 408) {
    return new UaePassError('provider_unavailable', message);
  }
  if (status === 401) return new UaePassError('client_rejected', message);
  const refused = [400, 403, 409, 413, 415, 422].includes(status);
  return new UaePassError(refused ? 'signing_refused' : 'provider_bad_reply', message);
}
