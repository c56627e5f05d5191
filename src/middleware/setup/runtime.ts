import { randomUUID } from 'node:crypto';
import type { OnCall } from '../../base/call-event.js';
import { createSealer } from '../../base/seal.js';
import { type Language, type UaePassClient, uaePassClient } from '../../protocol/client.js';
import { ORIGINS } from '../../protocol/environments.js';
import { Sessions } from '../../session/sessions.js';
import { hasSharedStore } from '../../session/store-options.js';
import { Attempts } from '../http/attempts.js';
import { Cookies } from '../http/cookies.js';
import { RateLimit } from '../http/rate-limit.js';
import { type RedirectRules, localPath, safeReturnTo } from '../http/return-to.js';
import { buildMessages, type Messages } from '../messages/index.js';
import { scopeFor } from '../../protocol/entry-rules.js';
import type { Settings } from './settings.js';
import { redirectRulesOf } from './site-settings.js';

export const SESSION_COOKIE = 'sid';
export const LOCATION_COOKIE = 'location';

/** Everything that one `uaePass()` call owns. */
export interface Runtime {
  settings: Settings;
  hasSharedStore: boolean;
  /** Names the store that this instance can see. Every instance on a shared store has the same. */
  storeId: string;
  origin: string;
  /** Empty, or with a slash at the start and none at the end. */
  basePath: string;
  redirectRules: RedirectRules;
  /** With the base path. */
  paths: { readonly auth: string; readonly callback: string };
  /** From `baseUrl` alone, never from the Host header. */
  redirectUri: URL;
  afterSignIn: string;
  signInPage: string | undefined;
  logoutUrl: string;
  formAction: readonly string[];
  client: UaePassClient;
  faceClient: UaePassClient | undefined;
  cookies: Cookies;
  attempts: Attempts;
  rateLimit: RateLimit;
  sessions: Sessions;
  serviceName: Record<Language, string>;
  messages: Record<Language, Messages>;
  /** See `warnOnce`. */
  warned: Set<string>;
}

export function createRuntime(settings: Settings): Runtime {
  const { origin, pathname, hostname, protocol } = new URL(settings.baseUrl);
  const basePath = pathname.replace(/\/$/, '');
  const redirectRules = redirectRulesOf(settings);
  const paths = Object.freeze({
    auth: basePath + redirectRules.authPath,
    callback: basePath + redirectRules.callbackPath,
  });
  const redirectUri = new URL(origin + paths.callback);
  const secure = protocol === 'https:';
  const scope = [settings.environment, settings.clientId, hostname + basePath];
  const cookies = new Cookies({ secure, basePath });
  const name = settings.serviceName ?? hostname;
  const serviceName = typeof name === 'string' ? { en: name, ar: name } : name;
  const page = (path: string): string => safeReturnTo(path, basePath, redirectRules) ?? `${basePath}/`;

  const { environment, providerUrl, tokenRequest, pkce, timeoutMs, fetch } = settings;
  const onCall: OnCall | undefined = settings.callEvents
    ? (call) => settings.onEvent?.({ time: new Date().toISOString(), ...call })
    : undefined;
  const clientFor = (clientId: string, clientSecret: string | undefined): UaePassClient =>
    uaePassClient({
      ...{ environment, providerUrl, tokenRequest, pkce, timeoutMs, fetch, clientId, clientSecret },
      scope: settings.scope ?? scopeFor(settings),
      redirectUri: redirectUri.href,
      onEvent: onCall,
    });
  const client = clientFor(settings.clientId, settings.clientSecret);

  return {
    settings,
    hasSharedStore: hasSharedStore(settings),
    storeId: hasSharedStore(settings) ? 'redis' : randomUUID(),
    origin,
    basePath,
    redirectRules,
    paths,
    redirectUri,
    afterSignIn: page(settings.afterSignIn),
    signInPage: localPath(settings.signInPage, basePath),
    logoutUrl: client.logoutUrl(new URL(page(settings.afterSignOut), origin).href),
    formAction: [
      ...new Set([
        "'self'",
        origin,
        new URL(providerUrl).origin,
        ...ORIGINS[environment],
        ...redirectRules.trustedOrigins,
      ]),
    ],
    client,
    faceClient: settings.faceClientId
      ? clientFor(settings.faceClientId, settings.faceClientSecret)
      : undefined,
    cookies,
    rateLimit: new RateLimit(settings.rateLimit),
    attempts: new Attempts(cookies, createSealer(settings.secret, ['attempt', ...scope])),
    sessions: new Sessions({
      secrets: settings.secret,
      scope,
      cookie: {
        name: cookies.prefix + SESSION_COOKIE,
        secure,
        get: (req) => cookies.get(req, SESSION_COOKIE),
        set: (res, value) => cookies.set(res, SESSION_COOKIE, value),
      },
      locationCookie: {
        get: (req) => cookies.get(req, LOCATION_COOKIE),
        set: (res, value, seconds) => cookies.set(res, LOCATION_COOKIE, value, seconds),
      },
      callbackPath: paths.callback,
      keep: settings.keepSession,
      timeoutMs: settings.hookTimeoutMs,
      idleMs: settings.sessionIdleMinutes * 60_000,
      maxMs: settings.sessionMaxMinutes && Math.ceil(settings.sessionMaxMinutes * 60_000),
      storeOptions: settings,
      onCall,
    }),
    warned: new Set(),
    serviceName,
    messages: buildMessages(settings.messages, serviceName),
  };
}
