import { randomUUID } from 'node:crypto';
import { digest } from './digest.js';

// randomUUID() draws its entropy in bulk, where randomBytes() costs several times as much for each call.

/** 43 characters of base64url, which hold 244 random bits. Any 22 of them hold over 128. */
export function randomText(): string {
  return digest(randomUUID() + randomUUID());
}

/** 12 random bytes: digits of a UUID that hold neither its version nor its variant. */
export function randomIv(): Buffer {
  const uuid = randomUUID();
  return Buffer.from(uuid.slice(0, 8) + uuid.slice(9, 13) + uuid.slice(24), 'hex');
}
