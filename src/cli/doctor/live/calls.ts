import { type JsonObject, parseJsonObject } from '../../../base/json-object.js';
import { createOutbound, OutboundError, type OutboundRequest } from '../../../base/outbound.js';
import type { Settings } from '../../../middleware/setup/settings.js';
import type { TokenRequest } from '../../../protocol/options.js';
import { styleTokenRequest } from '../../../protocol/token-request.js';
import { CLAIM_NAME, ERROR_NAME } from '../../../simulator/report.js';

export interface Reply {
  /** Only an OAuth error in JSON is a refusal. A bare 401, a firewall's page or an outage is no answer. */
  result: 'ok' | 'refused' | 'client-refused' | 'no-answer';
  status: number;
  body: JsonObject;
  /** This and `summary` are safe to publish. */
  error?: string;
  summary: string;
}

/** Calls UAE PASS as the product does, but keeps the replies that the product's client would turn into errors. */
export class Calls {
  readonly #outbound;
  readonly #secrets: unknown[];
  readonly #claimValues: unknown[] = [];

  constructor(readonly settings: Settings) {
    this.#outbound = createOutbound(settings);
    this.#secrets = [settings.clientSecret, settings.faceClientSecret];
  }

  async token(style: TokenRequest, fields: Record<string, string>, client = {}): Promise<Reply> {
    this.#secrets.push(fields.code);
    const request = this.#form({ grant_type: 'authorization_code', ...fields }, client);
    const reply = await this.#send(...styleTokenRequest(style, 'token', request));
    this.#secrets.push(reply.body.access_token);
    return reply.result === 'ok' && !reply.body.access_token ? { ...reply, result: 'no-answer' } : reply;
  }

  async userInfo(token: unknown): Promise<Reply> {
    const headers = { authorization: `Bearer ${String(token)}` };
    const reply = await this.#send('userinfo', { method: 'GET', headers });
    if (reply.result === 'ok') this.#claimValues.push(...Object.values(reply.body).flat());
    return reply;
  }

  introspect(token: unknown): Promise<Reply> {
    return this.#send('introspect', this.#form({ token: String(token) }));
  }

  /** The provider's words are published only if they quote no secret and no claim that we have seen. */
  errorName(error: string): string {
    const safe = ERROR_NAME.test(error) && !quotes(error, [...this.#secrets, ...this.#claimValues]);
    return safe ? error : 'unreadable';
  }

  isClaimName(name: string): boolean {
    return CLAIM_NAME.test(name) && !quotes(name, this.#secrets);
  }

  #form(fields: Record<string, string>, client = {}): OutboundRequest {
    const { clientId, clientSecret } = { ...this.settings, ...client };
    const authorization = `Basic ${Buffer.from(`${clientId}:${clientSecret}`).toString('base64')}`;
    const headers = { authorization, 'content-type': 'application/x-www-form-urlencoded;charset=UTF-8' };
    return { method: 'POST', headers, body: new URLSearchParams(fields).toString() };
  }

  async #send(endpoint: string, request: OutboundRequest): Promise<Reply> {
    const url = `${this.settings.providerUrl}/idshub/${endpoint}`;
    const headers = { ...request.headers, accept: 'application/json' };
    try {
      const { status, text } = await this.#outbound.send(url, { ...request, headers });
      const body = parseJsonObject(text) ?? {};
      const error = body.error && typeof body.error === 'string' ? this.errorName(body.error) : undefined;
      const summary = `${status} ${error ?? ''}`.trim();
      return { result: resultOf(status, body, error), status, body, error, summary };
    } catch (error) {
      if (!(error instanceof OutboundError)) throw error;
      return { result: 'no-answer', status: 0, body: {}, summary: error.message };
    }
  }
}

function resultOf(status: number, body: JsonObject, error: string | undefined): Reply['result'] {
  if (!error) return status === 200 && Object.keys(body).length > 0 ? 'ok' : 'no-answer';
  if (![400, 401, 403].includes(status) || /server_error|unavailable|slow_down/.test(error))
    return 'no-answer';
  if (/^(invalid_client|unauthorized_client|invalid_basic_header)/i.test(error)) return 'client-refused';
  // UAE PASS has error names of its own for 400. With 401 or 403, an unknown name may be a firewall's.
  return status === 400 || /^(invalid_|unsupported_|access_denied)/.test(error) ? 'refused' : 'no-answer';
}

/** A value of under four characters is in too many innocent words to be looked for. */
function quotes(text: string, values: readonly unknown[]): boolean {
  return values.some((one) => typeof one === 'string' && one.length >= 4 && text.includes(one.trim()));
}
