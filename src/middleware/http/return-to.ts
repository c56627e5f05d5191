const MAX_LENGTH = 1024;
const ORIGIN = 'https://site.invalid';

/** Whether a path, or a path and query, lies under a base path such as `/tools/app` or the empty one. */
function isUnder(path: string, basePath: string): boolean {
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

/** A local path that is fit to land on after signing in: not one of the auth routes, which would loop. */
export function safeReturnTo(value: unknown, basePath: string): string | undefined {
  const path = localPath(value, basePath);
  if (path === undefined || path.length > MAX_LENGTH) return undefined;
  const decoded = path.slice(basePath.length).replace(/%[0-7][0-9a-f]/gi, decodeURIComponent);
  return /^\/(auth($|[/?#])|[/\\])/i.test(decoded) ? undefined : path;
}

/** Browsers read a backslash as a slash, and skip tabs and line breaks. */
function staysOnSite(path: string): boolean {
  return path.length <= 4 * MAX_LENGTH && /^\/(?!\/)[^\\\p{Control}]*$/u.test(path);
}
