import { type OnCall, timed } from '../base/call-event.js';
import type { JsonObject } from '../base/json-object.js';
import { createOutbound, OutboundError, type OutboundRequest } from '../base/outbound.js';
import { UaePassError } from './error.js';
import type { TokenRequest } from './options.js';
import { type Endpoint, readReply } from './replies.js';
import { styleTokenRequest } from './token-request.js';

const FAILURES = {
  timeout: 'provider_timeout',
  no_connection: 'provider_timeout',
  network: 'provider_unavailable',
  too_large: 'provider_bad_reply',
} as const;

/** One call to UAE PASS. Gives the JSON of a good reply, or throws `UaePassError`. */
export type CallEndpoint = (endpoint: Endpoint, request: OutboundRequest) => Promise<JsonObject>;

export function endpointCaller(settings: {
  providerUrl: string;
  tokenRequest: TokenRequest;
  timeoutMs: number;
  fetch?: typeof fetch;
  onEvent?: OnCall;
}): CallEndpoint {
  const outbound = createOutbound(settings);

  const call: CallEndpoint = async (endpoint, request) => {
    const url = `${settings.providerUrl}/idshub/${endpoint}`;
    try {
      // A code is never sent twice: a provider that sees one again may revoke what it issued for it.
      const reply = await (endpoint === 'token'
        ? outbound.send(...styleTokenRequest(settings.tokenRequest, url, request))
        : outbound.send(url, request, { repeatable: true }));
      return readReply(endpoint, reply);
    } catch (error) {
      if (!(error instanceof OutboundError)) throw error;
      throw new UaePassError(FAILURES[error.kind], `The ${endpoint} call failed: ${error.message}.`);
    }
  };
  return (endpoint, request) =>
    timed(settings.onEvent, { target: 'uaepass', operation: endpoint }, () => call(endpoint, request));
}
