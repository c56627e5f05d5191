import type { JsonObject } from '../../base/json-object.js';
import type { OutboundRequest } from '../../base/outbound.js';
import { oneOf } from '../../base/setting-checks.js';
import { basic, type Adapter, postForm, postJson } from '../adapter.js';
import { readOptions, type ServiceOptions } from '../options.js';
import { createService, type Service } from '../service.js';
import { individualCalls, type IndividualCalls } from './open-spp-individuals.js';

export interface OpenSppOptions extends ServiceOptions {
  /** Where the id and secret go. Default `json`, which is all that older versions take. */
  authentication?: 'json' | 'form' | 'basic';
}

export interface OpenSpp extends Service, IndividualCalls {
  /** Whether `resource:action` was granted when the token was issued, by name or through `resource:all`. */
  hasScope(scope: string): Promise<boolean>;
}

const name = 'OpenSPP';
const shape = { authentication: oneOf(['json', 'form', 'basic']).default('json') };

/**
 * The base URL ends in `/api/v2/spp`.
 *
 * @example
 * const registry = openSpp({ baseUrl: 'https://spp.example/api/v2/spp', clientId, clientSecret });
 * const person = await registry.getIndividual({ system: 'urn:openspp:vocab:id-type#national_id', value });
 */
export function openSpp(options: OpenSppOptions): OpenSpp {
  const settings = readOptions(name, options, { shape });
  const { baseUrl, clientId, clientSecret, tokenUrl = `${baseUrl}/oauth/token` } = settings;
  const grant = { grant_type: 'client_credentials' };
  const fields = { ...grant, client_id: clientId, client_secret: clientSecret };
  const requests: Record<typeof settings.authentication, OutboundRequest> = {
    json: postJson(fields),
    form: postForm(fields),
    basic: postForm(grant, basic(clientId, clientSecret)), // Raw: OpenSPP does not percent-decode it.
  };
  const tokenRequest = requests[settings.authentication];
  const adapter: Adapter = {
    name,
    target: 'openspp',
    tokenUrl,
    tokenRequest,
    standardise,
    scarceTokens: true,
  };
  const { service, api } = createService(adapter, settings);

  async function hasScope(scope: string): Promise<boolean> {
    const { scopes = [] } = await service.tokenInfo();
    return scopes.some((one) => one === scope || one === scope.replace(/:.*/, ':all'));
  }
  return { ...service, ...individualCalls(api), hasScope };
}

/** `detail` is free text that may quote the input. Only a 422's has a code in it. */
function standardise(body: JsonObject): JsonObject {
  const [first] = Array.isArray(body.detail) ? (body.detail as (JsonObject | null)[]) : [];
  return { ...body, error: body.error ?? first?.type };
}
