import { isIP } from 'node:net';
import { z } from 'zod';
import { parseJsonObject } from '../../base/json-object.js';
import { readBody } from '../../base/outbound-reply.js';
import { isLoopback } from '../../base/setting-checks.js';
import { type Adapter, postForm } from '../adapter.js';
import { keepWith } from '../keep-alive.js';
import { readOptions, type ServiceOptions } from '../options.js';
import { createService, type Service } from '../service.js';

export interface OpenCrvsOptions extends ServiceOptions {
  /** The server's major version. 1.x takes the secret in the URL, and 2.x in a form. */
  version: 1 | 2;
}

const name = 'OpenCRVS';
/** The hosts that an installation has under its domain. */
const OWN_HOSTS = {
  1: /^(auth|gateway|register)\.(?=.+\.)/,
  2: /^(auth|gateway|register|events)\.(?=.+\.)/,
};
const shape = { version: z.literal([1, 2], 'is required, as 1 or 2') };

/** Nothing ran. Data, or an error below the top level, means that a mutation may have, and must not run again. */
const refusedWhole = z.object({
  data: z.record(z.string(), z.null()).nullish(),
  errors: z
    .array(
      z.object({
        path: z.array(z.unknown()).max(1).nullish(),
        extensions: z.object({ code: z.literal('UNAUTHENTICATED') }),
      }),
    )
    .min(1),
});

/**
 * For a base URL on `<domain>` or on one of OpenCRVS's own hosts, the token URL is `https://auth.<domain>/token` in 1.x and
 * `https://gateway.<domain>/auth/token` in 2.x.
 *
 * @example
 * const births = openCrvs({ baseUrl: 'https://gateway.crvs.example', version: 2, clientId, clientSecret });
 */
export function openCrvs(options: OpenCrvsOptions): Service {
  const settings = readOptions(name, options, { shape });
  const { baseUrl, clientId, clientSecret, version, tokenUrl = usualTokenUrl(baseUrl, version) } = settings;
  // Releases have stored a 2.x token under the 1.x URL.
  const storedAs = settings.tokenUrl ?? usualTokenUrl(baseUrl, 1);
  const form = postForm({
    client_id: clientId,
    client_secret: clientSecret,
    grant_type: 'client_credentials',
  });
  const adapter: Adapter =
    version === 2
      ? { name, target: 'opencrvs', tokenUrl, storedAs, tokenRequest: form }
      : {
          name,
          target: 'opencrvs',
          tokenUrl: `${tokenUrl}?${form.body ?? ''}`,
          tokenRequest: { method: 'POST', headers: { accept: 'application/json' } },
          isStale: isUnauthenticated,
        };
  return createService(adapter, settings).service;
}

function usualTokenUrl(baseUrl: string, version: 1 | 2): string {
  const url = new URL(baseUrl);
  if (isLoopback(url) || isIP(url.hostname.replace(/[[\]]/g, ''))) return `${baseUrl}/token`;
  const domain = url.host.replace(OWN_HOSTS[version], '');
  if (version === 1) return `https://auth.${domain}/token`;
  return `https://gateway.${domain.replace(/^gateway\./, '')}/auth/token`;
}

/** GraphQL reports a stale token in the body, probably under status 200. */
async function isUnauthenticated(response: Response): Promise<boolean> {
  if (response.status === 401) return true;
  // Node 20.19 cancels the original's body when its clone is collected.
  const copy =
    response.headers.get('content-type')?.includes('json') && keepWith(response, response.clone()).body;
  if (!copy) return false;
  // A reply too large to be that error is left to the caller. Cancelling a copy settles only once the
  // original has been read, so it is not awaited.
  const text = await readBody(copy.values({ preventCancel: true })).then(
    (body) => new TextDecoder().decode(body),
    () => '',
  );
  copy.cancel().catch(() => undefined);
  return refusedWhole.safeParse(parseJsonObject(text)).success;
}
