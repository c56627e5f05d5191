/** With these, a `returnTo` fits in a cookie or a Location header within the 4 kB that a default nginx takes. */
export const MAX_RETURN_TO_LENGTH = 2000;
const MAX_AS_PARAMETER = 2800;
const ORIGIN = 'https://site.invalid';

/** What a `returnTo` must keep out of, and where else it may be. The paths are without the base path. */
export interface RedirectRules {
  authPath: string;
  callbackPath: string;
  trustedOrigins: readonly string[];
}

const USUAL: RedirectRules = { authPath: '/auth', callbackPath: '/auth/callback', trustedOrigins: [] };

/** Whether a path, or a path and query, lies under a base path such as `/tools/app` or the empty one. */
export function isUnder(path: string, basePath: string): boolean {
  return path.startsWith(basePath) && /^($|[/?#])/.test(path.charAt(basePath.length));
}

/**
 * A normalised path under the app's base path, or `undefined`. The base path is added when it is missing,
 * as it is behind a proxy that strips it.
 */
export function localPath(value: unknown, basePath: string): string | undefined {
  if (typeof value !== 'string' || !staysOnSite(value)) return undefined;
  const url = new URL(value, ORIGIN);
  const path = url.pathname + url.search + url.hash;
  // Checked again, because normalising turns /.//other.example into //other.example.
  if (!staysOnSite(path)) return undefined;
  return isUnder(path, basePath) ? path : basePath + path;
}

/** A `returnTo` that is safe: a URL on a trusted origin, or a local path but for our routes, which would loop. */
export function safeReturnTo(value: unknown, basePath: string, redirectRules = USUAL): string | undefined {
  const returnTo = resolveReturnTo(value, basePath, redirectRules);
  return returnTo && fits(returnTo) ? returnTo : undefined;
}

/** The `returnTo` would be safe, but it is over the size. */
export function isTooLong(value: unknown, basePath: string, redirectRules: RedirectRules): boolean {
  return !fits(resolveReturnTo(value, basePath, redirectRules) ?? '');
}

/** `path?returnTo=…`. */
export function withReturnTo(path: string, returnTo: string | undefined): string {
  return returnTo ? `${path}${path.includes('?') ? '&' : '?'}returnTo=${asParameter(returnTo)}` : path;
}

function resolveReturnTo(value: unknown, basePath: string, redirectRules: RedirectRules): string | undefined {
  const path = localPath(value, basePath);
  if (path === undefined) return trustedUrl(value, redirectRules.trustedOrigins);
  const decoded = plain(path.slice(basePath.length));
  const ours =
    isUnder(decoded, plain(redirectRules.authPath)) || isPath(decoded, plain(redirectRules.callbackPath));
  return ours || /^\/[/\\]/.test(decoded) ? undefined : path;
}

function trustedUrl(value: unknown, origins: readonly string[]): string | undefined {
  const url = typeof value === 'string' && /^https?:\/\/[^\\\p{Control}]*$/iu.test(value) && URL.parse(value);
  return url && origins.includes(url.origin) && !url.username && !url.password ? url.href : undefined;
}

function plain(path: string): string {
  return path.replace(/%[0-7][0-9a-f]/gi, decodeURIComponent).toLowerCase();
}

function isPath(returnTo: string, path: string): boolean {
  return returnTo.replace(/\/?([?#].*)?$/, '') === path.replace(/\/$/, '');
}

function fits(returnTo: string): boolean {
  if (returnTo.length * 3 <= MAX_AS_PARAMETER) return true;
  return returnTo.length <= MAX_RETURN_TO_LENGTH && asParameter(returnTo).length <= MAX_AS_PARAMETER;
}

/** A two-byte letter, such as an Arabic one, is not encoded twice: `localPath` encodes it again as it was. */
function asParameter(returnTo: string): string {
  return encodeURIComponent(returnTo).replace(/%25(C[3-9A-F]|D[\dA-F])%25([89AB][\dA-F])/g, '%$1%$2');
}

/** Browsers read a backslash before the query as a slash, and skip tabs and line breaks. */
function staysOnSite(path: string): boolean {
  return /^\/(?!\/)[^\\?#\p{Control}]*([?#]\P{Control}*)?$/u.test(path);
}
