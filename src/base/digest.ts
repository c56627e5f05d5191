import { hash } from 'node:crypto';

/** SHA-256 as base64url: a name for a value that must not itself be kept. */
export function digest(text: string): string {
  return hash('sha256', text, 'base64url');
}
