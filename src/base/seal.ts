import { createCipheriv, createDecipheriv, createSecretKey, hkdfSync, randomBytes } from 'node:crypto';

const VERSION = 'v1.';
const IV_BYTES = 12;
const TAG_BYTES = 16;

export interface Sealer {
  /** `label` names where the value is kept, so that it does not open if it is moved. */
  seal(text: string, label: string): string;
  /** Gives `undefined` for anything that these secrets did not seal under this label. */
  open(sealed: string, label: string): string | undefined;
}

/** A 256-bit key for one use of a secret. `scope` is the purpose, then whatever must not share it. */
export function deriveKey(secret: string, scope: readonly string[]): Buffer {
  return Buffer.from(hkdfSync('sha256', secret, JSON.stringify(scope), 'express-uaepass', 32));
}

/** AES-256-GCM as `v1.` + base64url(iv, ciphertext, tag). The first secret seals; any of them opens. */
export function createSealer(secrets: readonly string[], scope: readonly string[]): Sealer {
  const keys = secrets.map((secret) => createSecretKey(deriveKey(secret, scope)));
  const [newest] = keys;
  if (!newest) throw new TypeError('Sealing needs at least one secret.');

  return {
    seal(text, label) {
      const iv = randomBytes(IV_BYTES);
      const cipher = createCipheriv('aes-256-gcm', newest, iv).setAAD(Buffer.from(VERSION + label));
      const bytes = Buffer.concat([iv, cipher.update(text, 'utf8'), cipher.final(), cipher.getAuthTag()]);
      return VERSION + bytes.toString('base64url');
    },

    open(sealed, label) {
      const bytes = Buffer.from(sealed.slice(VERSION.length), 'base64url');
      // Node's decoder skips what it does not understand; allow one spelling of each value.
      if (bytes.length < IV_BYTES + TAG_BYTES || VERSION + bytes.toString('base64url') !== sealed) return;
      for (const key of keys) {
        const decipher = createDecipheriv('aes-256-gcm', key, bytes.subarray(0, IV_BYTES));
        decipher.setAAD(Buffer.from(VERSION + label)).setAuthTag(bytes.subarray(-TAG_BYTES));
        const text = decipher.update(bytes.subarray(IV_BYTES, -TAG_BYTES));
        try {
          decipher.final();
          return text.toString();
        } catch {
          // Not this key; an older one may fit.
        }
      }
      return undefined;
    },
  };
}
