import { randomUUID } from 'node:crypto';
import { parseJsonObject } from '../base/json-object.js';
import type { Outbound, OutboundError } from '../base/outbound.js';
import type { Dialect } from './dialect.js';
import { type Call, refused, unanswered } from './failures.js';
import { readToken, stopwatch, type Token } from './token.js';

/** One request to the token route. Throws `ServiceError`. */
export async function requestToken(options: {
  dialect: Dialect;
  outbound: Outbound;
  clientSecret: string;
}): Promise<Omit<Token, 'staleBefore'>> {
  const { dialect, outbound } = options;
  const call: Call = { dialect, what: 'token request', secrets: [options.clientSecret] };
  const headers = { ...dialect.tokenRequest.headers };
  if (dialect.requestIdHeader) headers[dialect.requestIdHeader] = call.requestId = randomUUID();

  const age = stopwatch();
  // It may be counted, so it is not repeated. It is rare, so it can afford a connection of its own.
  const reply = await outbound
    .send(dialect.tokenUrl, { ...dialect.tokenRequest, headers }, { fresh: true })
    .catch((error: unknown) => {
      throw unanswered(call, error as OutboundError);
    });
  const sent = parseJsonObject(reply.text) ?? {};
  const body = dialect.standardise?.(sent) ?? sent;
  const token = reply.status >= 200 && reply.status < 300 && !body.error && readToken(body);
  if (token) return { ...token, age };
  // RFC 6749 allows 400 for a wrong secret, and Horus may give its verdict under any status.
  const wrongClient = reply.status < 429 && /^(invalid_client|401\d{3})$/.test(String(body.error));
  throw refused(call, reply, wrongClient ? 'credentials_rejected' : undefined);
}
