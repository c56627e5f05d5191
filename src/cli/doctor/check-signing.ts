import { UaePassError } from '../../protocol/error.js';
import { createApi } from '../../signing/api.js';
import { readSigningOptions, type SigningOptions } from '../../signing/options.js';
import { fail, type Finding, ok } from './finding.js';

const TIMEOUT_MS = 10_000;

/** Asks for one token. No document is sent, and nobody's phone rings. */
export async function checkSigning(options: SigningOptions): Promise<Finding> {
  const settings = readSigningOptions({ timeoutMs: TIMEOUT_MS, ...options });
  const { clientId, environment } = settings;
  try {
    await createApi(settings).requestToken();
    return ok(`${clientId} was given a token for signing.`);
  } catch (error) {
    if (!(error instanceof UaePassError)) throw error;
    const advice =
      error.code === 'client_rejected'
        ? `Check UAEPASS_SIGNING_CLIENT_ID and UAEPASS_SIGNING_CLIENT_SECRET, and that they were issued for ${environment}.`
        : error.code === 'signing_refused'
          ? 'Ask UAE PASS to approve this client for signing.'
          : 'Check UAEPASS_URL, HTTPS_PROXY, DNS and the firewall.';
    return fail(`${clientId} was given no token for signing. ${error.message} ${advice}`);
  }
}
