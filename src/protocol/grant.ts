// Checks what a caller hands to the client, before any call is made. Its types are not trusted: it comes from a request.
import type { Checks } from './client-types.js';
import { UaePassError } from './error.js';
import { callbackError } from './replies.js';

/** What the token request proves. */
export interface Grant {
  code: string;
  codeVerifier: string | undefined;
}

/** RFC 6749, appendix A.11, with a limit on the length. */
const CODE = /^[ -~]{1,2048}$/;
/** RFC 7636, section 4.1. */
const CODE_VERIFIER = /^[\w.~-]{43,128}$/;

const matches = (pattern: RegExp, value: unknown): value is string =>
  typeof value === 'string' && pattern.test(value);

/** The grant on a callback, if that answers the attempt whose checks these are. */
export function grantFromCallback(
  callback: Partial<URLSearchParams> | undefined,
  checks: Partial<Checks> | undefined,
): Grant {
  if (typeof callback?.getAll !== 'function') {
    throw new UaePassError('invalid_callback', "Give the callback's query as URLSearchParams.");
  }
  const [error] = callback.getAll('error');
  if (error) throw callbackError(error);
  if (!checks?.state) {
    throw new UaePassError('attempt_expired', 'No state was kept for this callback to be checked against.');
  }
  const [code, ...otherCodes] = callback.getAll('code');
  const [state, ...otherStates] = callback.getAll('state');
  if (!matches(CODE, code) || otherCodes.length > 0 || state !== checks.state || otherStates.length > 0) {
    const message = 'The callback does not have exactly one code and the right state.';
    throw new UaePassError('invalid_callback', message);
  }
  return { code, codeVerifier: checks.codeVerifier };
}

/** The grant that an app has handed over. */
export function grantFromApp(given: Partial<Grant> | undefined, { pkce }: { pkce: boolean }): Grant {
  const { code, codeVerifier } = given ?? {};
  if (!matches(CODE, code)) throw new UaePassError('invalid_callback', 'The code is missing or malformed.');
  if (pkce && !matches(CODE_VERIFIER, codeVerifier)) {
    const message = 'The codeVerifier must be 43 to 128 letters, digits or the marks - . _ ~';
    throw new UaePassError('invalid_callback', message);
  }
  return { code, codeVerifier };
}
