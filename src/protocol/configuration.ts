// This file alone imports openid-client, and the client loads it at the first call that needs it.
import * as oidc from 'openid-client';
import { failureCode } from '../base/failure-code.js';
import type { OutboundRequest } from '../base/outbound.js';
import type { CallEndpoint } from './endpoints.js';
import { UaePassError } from './error.js';
import type { Endpoint } from './replies.js';

/** The calls that go through openid-client. Every failure is a `UaePassError`. */
export interface OAuthCalls {
  redeem(parameters: URLSearchParams): Promise<oidc.TokenEndpointResponse>;
  introspect(accessToken: string): Promise<oidc.IntrospectionResponse>;
}

/** Sets openid-client up for UAE PASS by hand, because its discovery document is not public. */
export function configure(
  settings: { providerUrl: string; clientId: string; clientSecret: string },
  call: CallEndpoint,
): OAuthCalls {
  const hub = `${settings.providerUrl}/idshub`;

  // ClientSecretBasic would percent-encode the pair (sandbox%5Fstage), and nothing shows that UAE PASS decodes it.
  const basic = `Basic ${Buffer.from(`${settings.clientId}:${settings.clientSecret}`).toString('base64')}`;
  const rawBasic: oidc.ClientAuth = (_server, _client, _body, headers) => headers.set('authorization', basic);

  const server = {
    issuer: settings.providerUrl,
    token_endpoint: `${hub}/token`,
    introspection_endpoint: `${hub}/introspect`,
  };
  const configuration = new oidc.Configuration(server, settings.clientId, {}, rawBasic);
  configuration.timeout = 0; // The outbound call has the limit, and it covers the body too.
  // eslint-disable-next-line @typescript-eslint/no-deprecated -- the settings allow plain HTTP on loopback only
  if (hub.startsWith('http:')) oidc.allowInsecureRequests(configuration);

  configuration[oidc.customFetch] = async (url, { method, headers, body }) => {
    const request: OutboundRequest = { method, headers };
    if (body instanceof URLSearchParams) request.body = body.toString();
    return Response.json(await call(url.slice(hub.length + 1) as Endpoint, request));
  };
  return {
    // Not authorizationCodeGrant(): that works out redirect_uri from a parsed URL, which respells an app's own scheme.
    redeem: (parameters) =>
      oidc.genericGrantRequest(configuration, 'authorization_code', parameters).catch(rethrow),
    introspect: (accessToken) => oidc.tokenIntrospection(configuration, accessToken).catch(rethrow),
  };
}

/** Rethrows what openid-client threw as one of ours. Its own errors can hold tokens and claims: none is kept. */
function rethrow(error: unknown): never {
  if (error instanceof Error && error.cause instanceof UaePassError) throw error.cause;
  throw new UaePassError('provider_bad_reply', `The reply broke the protocol (${failureCode(error)}).`);
}
