import * as oidc from 'openid-client';
import { z } from 'zod';
import type { OnCall } from '../base/call-event.js';
import { digest } from '../base/digest.js';
import { hook, webUrl } from '../base/setting-checks.js';
import { configure, rethrow } from './configuration.js';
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
  const configuration = configure(settings);
  const redirectUri = new URL(settings.redirectUri).href;
  const userInfoUrl = new URL(`${settings.providerUrl}/idshub/userinfo`);

  return {
    // eslint-disable-next-line @typescript-eslint/require-await -- a failure rejects, as in every other method
    async authorize({
      language = 'en',
      username,
      state = oidc.randomState(),
      codeVerifier = oidc.randomPKCECodeVerifier(),
    } = {}) {
      const url = oidc.buildAuthorizationUrl(configuration, {
        redirect_uri: redirectUri,
        scope: settings.scope ?? SCOPES.general,
        state,
        acr_values: ACR,
        ui_locales: language,
        ...(username && { username }),
        ...(settings.pkce && {
          code_challenge: digest(codeVerifier), // openid-client's own helper goes through the thread pool.
          code_challenge_method: 'S256',
        }),
      });
      return { url: url.href, state, codeVerifier };
    },

    async exchange(callback, { state, codeVerifier }) {
      // The URL is rebuilt from the settings: openid-client takes redirect_uri from it, and it would
      // refuse parameters that we never asked for.
      const url = new URL(redirectUri);
      url.search = new URLSearchParams({ code: codeOf(callback, state), state }).toString();
      const sentAt = Date.now();
      const checks = { expectedState: state, pkceCodeVerifier: settings.pkce ? codeVerifier : undefined };
      const token = await oidc.authorizationCodeGrant(configuration, url, checks).catch(rethrow);
      return {
        accessToken: token.access_token,
        expiresAt: new Date(sentAt + (token.expires_in ?? 0) * 1000),
      };
    },

    async userInfo(accessToken) {
      // Not fetchUserInfo(): that insists on `sub`, and the key here is `uuid`.
      const response = await oidc
        .fetchProtectedResource(configuration, accessToken, userInfoUrl, 'GET')
        .catch(rethrow);
      const claims = (await response.json()) as Claims;
      return { user: parseUser(claims), claims };
    },

    async introspect(accessToken) {
      const reply = await oidc.tokenIntrospection(configuration, accessToken).catch(rethrow);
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
