import { z } from 'zod';
import { oneOf, text } from '../../base/setting-checks.js';
import { basic, postForm } from '../adapter.js';
import { readOptions, type ServiceOptions } from '../options.js';
import { createService, type Service } from '../service.js';

export interface ClientCredentialsOptions extends ServiceOptions {
  /** Where the id and secret go. Default `basic`. */
  authentication?: 'basic' | 'form';
  scope?: string;
  /** More fields for the token request, such as `audience` or `resource`. */
  parameters?: Record<string, string>;
}

const name = 'OAuth server';
const shape = {
  authentication: oneOf(['basic', 'form']).default('basic'),
  scope: text.optional(),
  parameters: z.record(z.string(), text).optional(),
};

/**
 * Plain RFC 6749. The token URL is `<baseUrl>/token` unless you give one.
 *
 * @example
 * const billing = clientCredentials({ baseUrl, tokenUrl, clientId, clientSecret, scope: 'invoices:read' });
 */
export function clientCredentials(options: ClientCredentialsOptions): Service {
  const settings = readOptions(name, options, { shape });
  const { baseUrl, clientId, clientSecret, scope, tokenUrl = `${baseUrl}/token` } = settings;
  const fields = { ...settings.parameters, grant_type: 'client_credentials', ...(scope && { scope }) };
  const tokenRequest =
    settings.authentication === 'basic'
      ? postForm(fields, basic(formEncode(clientId), formEncode(clientSecret)))
      : postForm({ ...fields, client_id: clientId, client_secret: clientSecret });
  return createService({ name, target: 'client-credentials', tokenUrl, tokenRequest }, settings).service;
}

/** RFC 6749, section 2.3.1. */
function formEncode(value: string): string {
  return new URLSearchParams({ '': value }).toString().slice(1);
}
