import { randomBytes } from 'node:crypto';

/** Random bytes as base64url. The default of 32 bytes gives 43 characters. */
export function randomText(bytes = 32): string {
  return randomBytes(bytes).toString('base64url');
}
