import type { SettingProblem } from '../base/setting-checks.js';

const HINTS = {
  invalid_settings: 'Correct each setting listed.',
  credentials_rejected:
    'Check the client id and secret, and that they were issued for this environment and audience.',
  request_rejected: 'Check the URLs, the version or audience, and what was sent.',
  token_rejected:
    'The API refuses even a new token. Check that the token URL and base URL are of one system.',
  insufficient_scope:
    "Ask the service's operator to grant the scope or access right. A new token does not mend this.",
  rate_limited: 'Try again at retryAt. With several processes, share one token through redisUrl (REDIS_URL).',
  timeout: 'Check the route to the service (HTTPS_PROXY), or raise timeoutMs.',
  unavailable:
    'Check that the service is up, and the route to it: DNS, firewall, HTTPS_PROXY and certificates.',
  bad_reply: 'Check the base URL and token URL, and any proxy that answers in their place.',
  wrong_origin: 'Give fetch() a path, or a URL on the origin of baseUrl.',
} as const;

export type ServiceErrorCode = keyof typeof HINTS;

export interface ErrorDetails {
  service: string;
  code: ServiceErrorCode;
  message: string;
  status?: number;
  serviceCode?: string;
  requestId?: string;
  retryAt?: Date;
  problems?: readonly SettingProblem[];
}

/**
 * One shape for every service. It is safe to log whole: it has no cause, URL, body or text of the service's.
 *
 * @example
 * if (error instanceof ServiceError && error.code === 'rate_limited') scheduleFor(error.retryAt);
 */
export class ServiceError extends Error {
  override readonly name = 'ServiceError';
  readonly code: ServiceErrorCode;
  readonly service: string;
  /** What to change. */
  readonly hint: string;
  /** The HTTP status that the service answered with. */
  readonly status: number | undefined;
  /** The service's own code, such as `invalid_client` or `401122`. */
  readonly serviceCode: string | undefined;
  readonly requestId: string | undefined;
  /** Until then, the same call fails at once. */
  readonly retryAt: Date | undefined;
  /** For `invalid_settings`: everything that is wrong. */
  readonly problems: readonly SettingProblem[];

  constructor(details: ErrorDetails) {
    super(details.message);
    this.code = details.code;
    this.service = details.service;
    this.hint = HINTS[details.code];
    this.status = details.status;
    this.serviceCode = details.serviceCode;
    this.requestId = details.requestId;
    this.retryAt = details.retryAt;
    this.problems = details.problems ?? [];
  }
}

export function detailsOf({
  service,
  code,
  message,
  status,
  serviceCode,
  requestId,
}: ServiceError): ErrorDetails {
  return { service, code, message, status, serviceCode, requestId };
}
