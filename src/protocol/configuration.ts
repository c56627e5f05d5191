import * as oidc from 'openid-client';
import { type OnCall, timed } from '../base/call-event.js';
import { failureCode } from '../base/failure-code.js';
import type { JsonObject } from '../base/json-object.js';
import { createOutbound, OutboundError, type OutboundRequest } from '../base/outbound.js';
import { UaePassError } from './error.js';
import type { TokenRequest } from './options.js';
import { type Endpoint, readReply } from './replies.js';
import { styleTokenRequest } from './token-request.js';

const FAILURES = {
  timeout: 'provider_timeout',
  network: 'provider_unavailable',
  too_large: 'provider_bad_reply',
} as const;

/** Sets openid-client up for UAE PASS by hand, because its discovery document is not public. */
export function configure(settings: {
  providerUrl: string;
  clientId: string;
  clientSecret: string;
  tokenRequest: TokenRequest;
  timeoutMs: number;
  fetch?: typeof fetch;
  onEvent?: OnCall;
}): oidc.Configuration {
  const hub = `${settings.providerUrl}/idshub`;
  const outbound = createOutbound(settings);

  // ClientSecretBasic would percent-encode the pair (sandbox%5Fstage), and nothing shows that UAE PASS decodes it.
  const basic = `Basic ${Buffer.from(`${settings.clientId}:${settings.clientSecret}`).toString('base64')}`;
  const rawBasic: oidc.ClientAuth = (_server, _client, _body, headers) => headers.set('authorization', basic);

  const server = {
    issuer: settings.providerUrl,
    authorization_endpoint: `${hub}/authorize`,
    token_endpoint: `${hub}/token`,
    introspection_endpoint: `${hub}/introspect`,
  };
  const configuration = new oidc.Configuration(server, settings.clientId, {}, rawBasic);
  configuration.timeout = 0; // The outbound call has the limit, and it covers the body too.
  // eslint-disable-next-line @typescript-eslint/no-deprecated -- the settings allow plain HTTP on loopback only
  if (hub.startsWith('http:')) oidc.allowInsecureRequests(configuration);

  async function call(endpoint: Endpoint, url: string, request: OutboundRequest): Promise<Response> {
    try {
      const reply = await (endpoint === 'token'
        ? outbound.send(...styleTokenRequest(settings.tokenRequest, url, request))
        : outbound.send(url, request));
      return responseOf(readReply(endpoint, reply));
    } catch (error) {
      if (!(error instanceof OutboundError)) throw error;
      throw new UaePassError(FAILURES[error.kind], `The ${endpoint} call failed: ${error.message}.`);
    }
  }

  configuration[oidc.customFetch] = (url, { method, headers, body }) => {
    const endpoint = url.slice(hub.length + 1) as Endpoint;
    const request: OutboundRequest = { method, headers };
    if (body instanceof URLSearchParams) request.body = body.toString();
    return timed(settings.onEvent, { target: 'uaepass', operation: endpoint }, () =>
      call(endpoint, url, request),
    );
  };
  return configuration;
}

/** The reply is parsed already, and a real body would cost a web stream and a second parse. */
function responseOf(body: JsonObject): Response {
  const response = new Response(null, { headers: { 'content-type': 'application/json' } });
  return Object.assign(response, { json: () => Promise.resolve(body) });
}

/** Rethrows what openid-client threw as one of ours. Its own errors can hold tokens and claims: none is kept. */
export function rethrow(error: unknown): never {
  if (error instanceof Error && error.cause instanceof UaePassError) throw error.cause;
  throw new UaePassError('provider_bad_reply', `The reply broke the protocol (${failureCode(error)}).`);
}
