import { digest } from '../../base/digest.js';
import type { Checks } from '../../protocol/client.js';

const FORMAT = 2;

/** What every attempt has. Each feature adds the fields of its own kinds. */
export interface Attempt extends Checks {
  kind: string;
  startedAt: number;
  expiresAt: number;
  /** Where the person was going, or came from. Absent if they gave none, or if it was lost. */
  returnTo?: string;
}

type Packed = [
  format: number,
  kind: string,
  startedAt: number,
  seconds: number,
  returnTo: string,
  extra?: { returnTo?: string },
];

/** As few bytes as possible, because dozens may share a Cookie header. The state is in the cookie's name. */
export function packAttempt(attempt: Omit<Attempt, 'codeVerifier'> & { confirmationPath?: string }): string {
  const { kind, state, startedAt, expiresAt, returnTo = '', confirmationPath, ...rest } = attempt;
  const packed: Packed = [FORMAT, kind, startedAt, (expiresAt - startedAt) / 1000, returnTo];
  // A face check's `confirmationPath` is stored under the name `returnTo`, in both versions.
  const extra = { ...rest, ...(confirmationPath && { returnTo: confirmationPath }) };
  return JSON.stringify(Object.keys(extra).length > 0 ? [...packed, extra] : packed);
}

export function unpackAttempt(
  text: string,
  checks: Checks,
): (Attempt & { confirmationPath?: string }) | undefined {
  const stored = JSON.parse(text) as Packed | (Attempt & { v: unknown; backTo?: string });
  if (!Array.isArray(stored)) {
    if (stored.v !== 1) return undefined;
    return { ...stored, returnTo: stored.backTo ?? stored.returnTo, confirmationPath: stored.returnTo };
  }
  const [format, kind, startedAt, seconds, returnTo, extra] = stored;
  if (format !== FORMAT) return undefined;
  return {
    ...extra,
    ...checks,
    kind,
    startedAt,
    expiresAt: startedAt + seconds * 1000,
    returnTo: returnTo || undefined,
    confirmationPath: extra?.returnTo,
  };
}

/** The PKCE verifier takes no room: it is a hash of the sealed cookie, which is random and is never in a URL. */
export function checksOf(state: string, sealed: string): Checks {
  return { state, codeVerifier: digest(sealed) };
}
