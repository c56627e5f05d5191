/**
 * The part of a foreign error that is safe to log, such as `ECONNRESET` or `CERT_HAS_EXPIRED`.
 * Messages and causes are not: they can quote a URL, a header or a reply.
 */
export function failureCode(error: unknown): string {
  let cause = error;
  for (let depth = 0; depth < 5 && cause instanceof Error; depth++, cause = cause.cause) {
    if ('code' in cause && typeof cause.code === 'string' && /^[A-Z][A-Z0-9_]{1,60}$/.test(cause.code)) {
      return cause.code;
    }
  }
  return error instanceof Error ? error.constructor.name : 'unknown';
}
