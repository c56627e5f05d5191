import { isLoopback, oneOf, type SettingProblem, text } from '../../base/setting-checks.js';
import { postJson } from '../adapter.js';
import { readOptions, type ServiceOptions } from '../options.js';
import { createService, type Service } from '../service.js';

export interface RippleOptions extends ServiceOptions {
  /** Chooses the token host, and with `tenantId` the audience. */
  environment?: 'test' | 'uat' | 'prod';
  tenantId?: string;
  /** The whole audience, in place of `tenantId`. */
  audience?: string;
}

const name = 'Ripple';
const HOSTS = { test: 'auth-test', uat: 'auth-uat', prod: 'auth' };
const shape = {
  environment: oneOf(['test', 'uat', 'prod']).optional(),
  tenantId: text.optional(),
  audience: text.optional(),
};

/**
 * Ripple Payments Direct. For its version 2.0, give `tokenUrl` and `audience`.
 *
 * @example
 * const payments = ripple({ baseUrl, environment: 'test', tenantId, clientId, clientSecret });
 */
export function ripple(options: RippleOptions): Service {
  const settings = readOptions(name, options, { shape, problems: audienceProblems({ ...options }) });
  const { baseUrl, clientId, clientSecret, tenantId = '' } = settings;
  const environment = environmentOf(settings);
  // A stand-in on loopback issues its own tokens: its secret must not go to Ripple.
  const hosted = environment && !isLoopback(new URL(baseUrl));
  const issuer = hosted ? `https://${HOSTS[environment]}.rnc.ripplenet.com` : baseUrl;
  const tokenRequest = postJson({
    client_id: clientId,
    client_secret: clientSecret,
    grant_type: 'client_credentials',
    audience: settings.audience ?? `urn:ripplexcurrent-${environment ?? ''}:${tenantId}`,
  });
  const tokenUrl = settings.tokenUrl ?? `${issuer}/oauth/token`;
  return createService({ name, target: 'ripple', tokenUrl, tokenRequest }, settings).service;
}

function environmentOf({ environment, audience }: RippleOptions): RippleOptions['environment'] {
  return (
    environment ??
    (/^urn:ripplexcurrent-(test|uat|prod):/.exec(audience ?? '')?.[1] as keyof typeof HOSTS | undefined)
  );
}

function audienceProblems(options: RippleOptions): SettingProblem[] {
  const { audience, tenantId, tokenUrl } = options;
  const problems: SettingProblem[] = [];
  if ((audience === undefined) === (tenantId === undefined)) {
    problems.push({ setting: 'tenantId', message: 'or a whole audience is required, but not both' });
  }
  const local = URL.canParse(options.baseUrl) && isLoopback(new URL(options.baseUrl));
  if (!environmentOf(options) && (audience === undefined || !(tokenUrl ?? local))) {
    problems.push({
      setting: 'environment',
      message: 'is required, unless there is an audience and a token URL',
    });
  }
  return problems;
}
