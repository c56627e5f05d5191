import { digest } from '../../base/digest.js';
import type { Checks } from '../../protocol/client.js';

const FORMAT = 2;

/** What every attempt has. Each feature adds the fields of its own kinds. */
export interface Attempt extends Checks {
  kind: string;
  startedAt: number;
  expiresAt: number;
  /** Where the person was going, or came from. Absent if they gave none, or if it was lost. */
  place?: string;
}

type Packed = [format: number, kind: string, startedAt: number, seconds: number, place: string, own?: object];

/** As few bytes as can be, because dozens may share a Cookie header. The state is in the cookie's name. */
export function packAttempt(attempt: Omit<Attempt, 'codeVerifier'>): string {
  const { kind, state, startedAt, expiresAt, place = '', ...own } = attempt;
  const packed: Packed = [FORMAT, kind, startedAt, (expiresAt - startedAt) / 1000, place];
  return JSON.stringify(Object.keys(own).length > 0 ? [...packed, own] : packed);
}

export function unpackAttempt(text: string, checks: Checks): Attempt | undefined {
  const stored = JSON.parse(text) as Packed | (Attempt & { v: unknown; returnTo?: string; backTo?: string });
  if (!Array.isArray(stored)) {
    return stored.v === 1 ? { ...stored, place: stored.backTo ?? stored.returnTo } : undefined;
  }
  const [format, kind, startedAt, seconds, place, own] = stored;
  if (format !== FORMAT) return undefined;
  return {
    ...own,
    ...checks,
    kind,
    startedAt,
    expiresAt: startedAt + seconds * 1000,
    place: place || undefined,
  };
}

/** The PKCE verifier takes no room: it is a hash of the sealed cookie, which is random and is never in a URL. */
export function checksOf(state: string, sealed: string): Checks {
  return { state, codeVerifier: digest(sealed) };
}
