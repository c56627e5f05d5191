import type { JsonObject } from '../../base/json-object.js';
import { type Adapter, postJson } from '../adapter.js';
import { readOptions, type ServiceOptions } from '../options.js';
import { createService, type Service } from '../service.js';

const name = 'Horus';
const UNIT_SECONDS: Partial<Record<string, number>> = { '': 1, s: 1, m: 60, h: 3600, d: 86_400 };

/**
 * @example
 * const response = await horus({ baseUrl, clientId, clientSecret }).fetch('/v1/subjects');
 */
export function horus(options: ServiceOptions): Service {
  const settings = readOptions(name, options, { shape: {} });
  const { baseUrl, clientId, clientSecret } = settings;
  const adapter: Adapter = {
    name,
    target: 'horus',
    tokenUrl: settings.tokenUrl ?? `${baseUrl}/v1/nonspec/oauth2/auth/server`,
    tokenRequest: postJson({ grantType: 'client_credentials', clientId, clientSecret }),
    standardise,
    requestIdHeader: 'x-usil-request-id',
    // An expired token probably gives 403.
    isStale: ({ status }) => status === 401 || status === 403,
  };
  return createService(adapter, settings).service;
}

function standardise({ code, content }: JsonObject): JsonObject {
  if (!/^200\d{3}$/.test(String(code))) return { error: code };
  const { accessToken, expiresIn } = { ...(content as JsonObject | undefined) };
  // Only seconds are attested. Anything that is not understood counts as no lifetime, never as seconds.
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?) ?([a-z]*)$/.exec(String(expiresIn)) ?? [];
  return { access_token: accessToken, expires_in: Number(amount) * Number(UNIT_SECONDS[unit]) };
}
