import { type JsonObject, parseJsonObject } from '../base/json-object.js';

const DEFAULT_SECONDS = 300;
const LONGEST_SECONDS = 30 * 86_400;
const LONGEST_MARGIN_MS = 5 * 60_000;

/** Measures a duration that neither a sleeping laptop nor a clock being set back can shorten. */
export function stopwatch(startMs = 0): () => number {
  const [wall, steady] = [Date.now(), performance.now()];
  return () => startMs + Math.max(Date.now() - wall, performance.now() - steady);
}

/** It is stored in Redis: a change needs a new format version. */
export interface TokenData {
  value: string;
  lifetimeMs: number;
  /** Absent when the service does not say. */
  scopes?: string[];
  /** How many tokens in a row the API called stale before this one. */
  staleBefore: number;
}

export interface Token extends TokenData {
  /** Milliseconds since it was asked for. */
  age: () => number;
}

export function remainingMs(token: Token): number {
  return token.lifetimeMs - token.age();
}

/** The margin is a fraction of the lifetime, so that even a very short token is used more than once. */
export function isFresh(token: Token): boolean {
  return remainingMs(token) > Math.min(LONGEST_MARGIN_MS, token.lifetimeMs / 5);
}

/** The token in a reply that has the standard names, if it has one that is fit for a header. */
export function readToken(body: JsonObject): Omit<TokenData, 'staleBefore'> | undefined {
  const value = body.access_token;
  if (typeof value !== 'string' || !/^[\x21-\x7e]+$/.test(value)) return undefined;
  const jwt = parseJsonObject(Buffer.from(value.split('.')[1] ?? '', 'base64url').toString()) ?? {};
  // exp - iat is a duration by the issuer's clock, so ours may be wrong. With no iat, ours has to do.
  const jwtSeconds = Number(jwt.exp) - Number(jwt.iat ?? Date.now() / 1000);
  const seconds = [Number(body.expires_in), jwtSeconds].find((one) => one > 0) ?? DEFAULT_SECONDS;
  const granted = [body.scope ?? jwt.scope].flat().filter((one) => typeof one === 'string');
  return {
    value,
    lifetimeMs: Math.min(seconds, LONGEST_SECONDS) * 1000,
    scopes: granted.length > 0 ? granted.join(' ').split(' ').filter(Boolean) : undefined,
  };
}
