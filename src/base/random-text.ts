import { randomBytes } from 'node:crypto';

/** So many secure random bytes, as base64url. */
export function randomText(bytes: number): string {
  return randomBytes(bytes).toString('base64url');
}
