import type { OnCall } from '../base/call-event.js';
import type { EntryRules } from './entry-rules.js';
import type { ProviderOptions } from './options.js';
import type { Claims, User } from './user.js';

export type Language = 'en' | 'ar';

/** With no entry rule, the client asks for the general scope alone. With any, it asks for what `uaePass()` would. */
export interface UaePassClientOptions extends ProviderOptions, EntryRules {
  /** Exactly as registered. It may have a mobile app's own scheme, such as `ae.example.app://callback`. */
  redirectUri: string;
  /** Hears the time and outcome of each call to UAE PASS. */
  onEvent?: OnCall;
}

/** The secrets of one attempt. Keep them where only the browser that began it can present them. */
export interface Checks {
  state: string;
  codeVerifier: string;
}

export interface Token {
  accessToken: string;
  expiresAt: Date;
}

export interface Profile {
  user: User;
  claims: Claims;
}

export interface TokenFacts {
  clientId: string | undefined;
  scopes: string[];
  expiresAt: Date | undefined;
}

/** The protocol alone, with no Express and no session. Every failure is a `UaePassError`. */
export interface UaePassClient {
  /** Begins an attempt. `username` is for face confirmation. */
  authorize(options?: {
    language?: Language;
    username?: string;
    state?: string;
    codeVerifier?: string;
  }): Promise<Checks & { url: string }>;
  /**
   * Redeems a code that an app has handed over, and gives the person if they pass the entry rules. It does not
   * check `state`: whoever received the callback must. `codeVerifier` is required, unless `pkce` is false.
   *
   * @example
   * const { user } = await client.signIn({ code: req.body.code, codeVerifier: req.body.codeVerifier });
   */
  signIn(grant: { code: string; codeVerifier?: string }): Promise<Profile & Token>;
  /**
   * Checks a callback's `state` and redeems its code. A code works once, so never call this again for the same one.
   * If the checks have been lost, as they are when a session ends, it throws `attempt_expired`.
   */
  exchange(callback: URLSearchParams, checks: Checks | undefined): Promise<Token>;
  /** The person behind a token, if they pass the entry rules. It does not show which client the token was issued to. */
  userInfo(accessToken: string): Promise<Profile>;
  /** What UAE PASS knows of a token, or `undefined` when it is not live. */
  introspect(accessToken: string): Promise<TokenFacts | undefined>;
  logoutUrl(redirectUri: string): string;
}
