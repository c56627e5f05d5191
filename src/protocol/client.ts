import { z } from 'zod';
import type { OnCall } from '../base/call-event.js';
import { digest } from '../base/digest.js';
import { randomText } from '../base/random.js';
import { hook, webUrl } from '../base/setting-checks.js';
import type { OAuthCalls } from './configuration.js';
import { endpointCaller } from './endpoints.js';
import { SCOPES } from './environments.js';
import { UaePassError } from './error.js';
import {
  checked,
  type ProviderOptions,
  providerProblems,
  providerShape,
  withProviderDefaults,
} from './options.js';
import { callbackError } from './replies.js';
import { type Claims, parseUser, type User } from './user.js';

const ACR = 'urn:safelayer:tws:policies:authentication:level:low';

export type Language = 'en' | 'ar';

export interface UaePassClientOptions extends ProviderOptions {
  /** Exactly as registered. */
  redirectUri: string;
  /** Hears the time and outcome of each call to UAE PASS. */
  onEvent?: OnCall;
}

/** The secrets of one attempt. Keep them where only the browser that began it can present them. */
export interface Checks {
  state: string;
  codeVerifier: string;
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
  /** Redeems the code on a callback. A code works once, so never call this again for the same one. */
  exchange(callback: URLSearchParams, checks: Checks): Promise<{ accessToken: string; expiresAt: Date }>;
  userInfo(accessToken: string): Promise<{ user: User; claims: Claims }>;
  /** What UAE PASS knows of a token, or `undefined` when it is not live. */
  introspect(accessToken: string): Promise<TokenFacts | undefined>;
  logoutUrl(redirectUri: string): string;
}

export interface TokenFacts {
  clientId: string | undefined;
  scopes: string[];
  expiresAt: Date | undefined;
}

const schema = z.strictObject({ ...providerShape, redirectUri: webUrl, onEvent: hook<OnCall>().optional() });

/**
 * The protocol client that `uaePass()` is built on, for code that keeps its own state.
 *
 * @example
 * const client = uaePassClient({ environment: 'staging', redirectUri: 'http://localhost:3000/callback' });
 * const { url, ...checks } = await client.authorize({ language: 'ar' });
 */
export function uaePassClient(options: UaePassClientOptions): UaePassClient {
  const settings = withProviderDefaults(checked(schema, options, providerProblems({ ...options })));
  const call = endpointCaller(settings);
  let loading: Promise<OAuthCalls> | undefined;
  const oauth = (): Promise<OAuthCalls> =>
    (loading ??= import('./configuration.js').then(({ configure }) => configure(settings, call)));
  const redirectUri = new URL(settings.redirectUri).href;
  const fixed = new URLSearchParams({
    response_type: 'code',
    client_id: settings.clientId,
    redirect_uri: redirectUri,
    scope: settings.scope ?? SCOPES.general,
    acr_values: ACR,
  });
  const authorizeUrl = `${settings.providerUrl}/idshub/authorize?${fixed.toString()}`;

  return {
    // eslint-disable-next-line @typescript-eslint/require-await -- a failure rejects, as in every other method
    async authorize({ language = 'en', username, state = randomText(), codeVerifier = randomText() } = {}) {
      const query = new URLSearchParams({ state, ui_locales: language });
      if (username) query.append('username', username);
      const challenge = settings.pkce
        ? `&code_challenge=${digest(codeVerifier)}&code_challenge_method=S256`
        : '';
      return { url: `${authorizeUrl}&${query.toString()}${challenge}`, state, codeVerifier };
    },

    async exchange(callback, { state, codeVerifier }) {
      // The URL is rebuilt from the settings: openid-client takes redirect_uri from it, and it would
      // refuse parameters that we never asked for.
      const url = new URL(redirectUri);
      url.search = new URLSearchParams({ code: codeOf(callback, state), state }).toString();
      const sentAt = Date.now();
      const checks = { expectedState: state, pkceCodeVerifier: settings.pkce ? codeVerifier : undefined };
      const token = await (await oauth()).redeem(url, checks);
      return {
        accessToken: token.access_token,
        expiresAt: new Date(sentAt + (token.expires_in ?? 0) * 1000),
      };
    },

    async userInfo(accessToken) {
      if (!/^[ -~]+$/.test(accessToken || '')) {
        throw new UaePassError('provider_bad_reply', 'The access token is not fit for a header.');
      }
      // Not openid-client's fetchUserInfo(): that insists on `sub`, and the key here is `uuid`.
      const headers = { authorization: `Bearer ${accessToken}` };
      const claims = await call('userinfo', { method: 'GET', headers });
      return { user: parseUser(claims), claims };
    },

    async introspect(accessToken) {
      const reply = await (await oauth()).introspect(accessToken);
      const [expires, starts] = [reply.exp, reply.nbf].map(
        (seconds: unknown) => Number(seconds ?? NaN) * 1000,
      );
      const now = Date.now();
      // A minute's grace on the start, so that our clock running slow does not refuse a new token.
      if (!reply.active || Number(expires) <= now || Number(starts) > now + 60_000) return undefined;
      return {
        clientId: typeof reply.client_id === 'string' ? reply.client_id : undefined,
        scopes: [reply.scope].flat().join(' ').split(' ').filter(Boolean),
        expiresAt: expires ? new Date(expires) : undefined,
      };
    },

    logoutUrl: (target) => `${settings.providerUrl}/idshub/logout?redirect_uri=${encodeURIComponent(target)}`,
  };
}

function codeOf(callback: URLSearchParams, state: string): string {
  const error = callback.get('error');
  if (error) throw callbackError(error);
  const [code, ...otherCodes] = callback.getAll('code');
  const states = callback.getAll('state');
  if (
    !code ||
    code.length > 2048 ||
    otherCodes.length > 0 ||
    !state ||
    states.length !== 1 ||
    states[0] !== state
  ) {
    throw new UaePassError(
      'invalid_callback',
      'The callback does not have exactly one code and the right state.',
    );
  }
  return code;
}
