import { type JsonObject, parseJsonObject } from '../../../base/json-object.js';
import {
  createOutbound,
  type Outbound,
  OutboundError,
  type OutboundRequest,
} from '../../../base/outbound.js';
import type { Runtime } from '../../../middleware/setup/runtime.js';
import type { TokenRequest } from '../../../protocol/options.js';
import { styleTokenRequest } from '../../../protocol/token-request.js';
import { CLAIM_NAME, ERROR_NAME } from '../../../simulator/report.js';

/** Anything shorter is in too many innocent words to be looked for. */
const SHORTEST_PRIVATE = 4;
const HEADERS = { accept: 'application/json' };

export interface Credentials {
  id: string;
  secret: string;
}

export interface Answer {
  /** 0 when no reply came. */
  status: number;
  body: JsonObject;
  /** Safe to publish. */
  error: string | undefined;
  /** The status and error, or why no reply came. Safe to publish. */
  summary: string;
}

/** A verdict on the request, rather than an outage or a limit. */
export function isRefusal({ status }: Answer): boolean {
  return status >= 400 && status < 500 && status !== 408 && status !== 429;
}

export function blamesClient({ status, error = '' }: Answer): boolean {
  return status === 401 || /client|basic_header/i.test(error);
}

/**
 * Calls UAE PASS as the product does, but gives the reply as it came, which the product's client tidies away.
 * It sees every secret and claim, so it also decides which of UAE PASS's words may be published.
 */
export class Calls {
  readonly #runtime: Runtime;
  readonly #outbound: Outbound;
  readonly #secrets: unknown[] = [];
  readonly #personal: unknown[] = [];

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
    this.#outbound = createOutbound(runtime.settings);
    this.#secrets.push(runtime.settings.clientSecret, runtime.settings.faceClientSecret);
  }

  async token(
    client: Credentials,
    { style, code, verifier }: { style: TokenRequest; code: string; verifier: string | undefined },
  ): Promise<Answer> {
    this.#secrets.push(code);
    const request = post(client, {
      grant_type: 'authorization_code',
      redirect_uri: this.#runtime.redirectUri.href,
      code,
      ...(verifier && { code_verifier: verifier }),
    });
    const answer = await this.#send(...styleTokenRequest(style, this.#urlOf('token'), request));
    this.#secrets.push(answer.body.access_token);
    return answer;
  }

  async userInfo(token: string): Promise<Answer> {
    const headers = { ...HEADERS, authorization: `Bearer ${token}` };
    const answer = await this.#send(this.#urlOf('userinfo'), { method: 'GET', headers });
    if (answer.status === 200) this.#personal.push(...Object.values(answer.body).flat());
    return answer;
  }

  introspect(client: Credentials, token: string): Promise<Answer> {
    return this.#send(this.#urlOf('introspect'), post(client, { token }));
  }

  errorName(error: string): string {
    const safe = ERROR_NAME.test(error) && !quotes(error, [...this.#secrets, ...this.#personal]);
    return safe ? error : 'unreadable';
  }

  isClaimName(name: string): boolean {
    return CLAIM_NAME.test(name) && !quotes(name, this.#secrets);
  }

  #urlOf(endpoint: string): string {
    return `${this.#runtime.settings.providerUrl}/idshub/${endpoint}`;
  }

  async #send(url: string, request: OutboundRequest): Promise<Answer> {
    try {
      const { status, text } = await this.#outbound.send(url, request);
      const body = parseJsonObject(text) ?? {};
      const error = typeof body.error === 'string' ? this.errorName(body.error) : undefined;
      return { status, body, error, summary: `${status} ${error ?? ''}`.trim() };
    } catch (error) {
      if (!(error instanceof OutboundError)) throw error;
      return { status: 0, body: {}, error: undefined, summary: error.message };
    }
  }
}

function post({ id, secret }: Credentials, fields: Record<string, string>): OutboundRequest {
  const authorization = `Basic ${Buffer.from(`${id}:${secret}`).toString('base64')}`;
  return {
    method: 'POST',
    headers: { ...HEADERS, authorization, 'content-type': 'application/x-www-form-urlencoded;charset=UTF-8' },
    body: new URLSearchParams(fields).toString(),
  };
}

function quotes(text: string, values: readonly unknown[]): boolean {
  return values.some(
    (value) => typeof value === 'string' && value.length >= SHORTEST_PRIVATE && text.includes(value.trim()),
  );
}
