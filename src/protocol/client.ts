import { z } from 'zod';
import type { OnCall } from '../base/call-event.js';
import { digest } from '../base/digest.js';
import { randomText } from '../base/random.js';
import { hook, text } from '../base/setting-checks.js';
import type { Profile, Token, UaePassClient, UaePassClientOptions } from './client-types.js';
import type { OAuthCalls } from './configuration.js';
import { endpointCaller } from './endpoints.js';
import { entryRulesShape, hasRules, refusalFor, scopeFor } from './entry-rules.js';
import { SCOPES } from './environments.js';
import { UaePassError } from './error.js';
import { type Grant, grantFromApp, grantFromCallback } from './grant.js';
import { checked, providerProblems, providerShape, redirectUri, withProviderDefaults } from './options.js';
import { parseUser } from './user.js';

export type { Checks, Language, TokenFacts, UaePassClient, UaePassClientOptions } from './client-types.js';

const ACR = 'urn:safelayer:tws:policies:authentication:level:low';

const schema = z.strictObject({
  ...providerShape,
  ...entryRulesShape,
  redirectUri,
  onEvent: hook<OnCall>().optional(),
});

const checksSchema = z.object(
  { state: text.default(() => randomText()), codeVerifier: text.default(() => randomText()) },
  'must be an object',
);

/**
 * The protocol client that `uaePass()` is built on, for code that keeps its own state.
 *
 * @example
 * const client = uaePassClient({ environment: 'staging', redirectUri: 'http://localhost:3000/callback' });
 * const { url, ...checks } = await client.authorize({ language: 'ar' });
 */
export function uaePassClient(options: UaePassClientOptions): UaePassClient {
  const settings = withProviderDefaults(
    checked(schema, ownOptions(options), providerProblems({ ...options })),
  );
  const call = endpointCaller(settings);
  let loading: Promise<OAuthCalls> | undefined;
  const oauth = (): Promise<OAuthCalls> =>
    (loading ??= import('./configuration.js').then(({ configure }) => configure(settings, call)));

  async function redeem({ code, codeVerifier }: Grant): Promise<Token> {
    const parameters = new URLSearchParams({ redirect_uri: settings.redirectUri, code });
    if (settings.pkce && codeVerifier) parameters.set('code_verifier', codeVerifier);
    const sentAt = Date.now();
    const token = await (await oauth()).redeem(parameters);
    return { accessToken: token.access_token, expiresAt: new Date(sentAt + (token.expires_in ?? 0) * 1000) };
  }

  async function userInfo(accessToken: string): Promise<Profile> {
    requireToken(accessToken);
    if (!/^[ -~]+$/.test(accessToken)) {
      throw new UaePassError('provider_bad_reply', 'The access token is not fit for a header.');
    }
    // Not openid-client's fetchUserInfo(): that insists on `sub`, and the key here is `uuid`.
    const headers = { authorization: `Bearer ${accessToken}` };
    const claims = await call('userinfo', { method: 'GET', headers });
    const profile = { user: parseUser(claims), claims };
    const refusal = refusalFor(profile, settings);
    if (refusal) throw refusal;
    return profile;
  }

  return {
    // eslint-disable-next-line @typescript-eslint/require-await -- a failure rejects, as in every other method
    async authorize(request = {}) {
      const { state, codeVerifier } = checked(checksSchema, request);
      const query = new URLSearchParams({
        response_type: 'code',
        client_id: settings.clientId,
        redirect_uri: settings.redirectUri,
        scope: settings.scope ?? (hasRules(settings) ? scopeFor(settings) : SCOPES.general),
        acr_values: ACR,
        state,
        ui_locales: request.language ?? 'en',
      });
      if (request.username) query.set('username', request.username);
      if (settings.pkce) {
        query.set('code_challenge', digest(codeVerifier));
        query.set('code_challenge_method', 'S256');
      }
      return { url: `${settings.providerUrl}/idshub/authorize?${query.toString()}`, state, codeVerifier };
    },

    async signIn(grant) {
      const token = await redeem(grantFromApp(grant, settings));
      return { ...(await userInfo(token.accessToken)), ...token };
    },

    exchange: async (callback, checks) => redeem(grantFromCallback(callback, checks)),

    userInfo,

    async introspect(accessToken) {
      requireToken(accessToken);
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

    logoutUrl(target) {
      if (!target || /\p{Surrogate}/u.test(target)) {
        throw new UaePassError('invalid_settings', 'logoutUrl() needs the URL to come back to.');
      }
      return `${settings.providerUrl}/idshub/logout?redirect_uri=${encodeURIComponent(target)}`;
    },
  };
}

/** `simulator.options` can be spread here as into `uaePass()`, though three of them are for the middleware alone. */
function ownOptions(options: object | undefined): unknown {
  const { rateLimit, faceClientId, faceClientSecret, ...own }: Record<string, unknown> = { ...options };
  return own.environment === 'simulator' ? own : options;
}

function requireToken(accessToken: unknown): void {
  if (typeof accessToken !== 'string') throw new UaePassError('invalid_token', 'No access token was given.');
}
