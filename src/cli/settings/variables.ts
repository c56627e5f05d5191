import type { SettingProblem } from '../../base/setting-checks.js';
import { isUnexpanded, UNEXPANDED } from '../../base/unexpanded.js';

/** What was odd about where the variables came from. It travels with them, to be shown among the cautions. */
export const WARNINGS = Symbol('warnings');

export interface Env {
  readonly [name: string]: string | undefined;
  readonly [WARNINGS]?: readonly SettingProblem[];
}

/** Each option, with its variable and how to read the text. What cannot be read is passed on, to be refused. */
export type Table = Record<string, readonly [variable: string, read?: (text: string) => unknown]>;

const lower = (text: string): string => text.toLowerCase();
const upper = (text: string): string => text.toUpperCase();
const number = (text: string): unknown => (/^\d+(\.\d+)?$/.test(text) ? Number(text) : text);
const list = (text: string): string[] => text.split(/\s*,\s*/).filter(Boolean);
const yesOrNo = (text: string): unknown =>
  /^(true|yes|on|1)$/i.test(text) || (/^(false|no|off|0)$/i.test(text) ? false : text);
/** A number counts hops, so 1 is not "true". */
const trust = (text: string): unknown => (/^\d+$/.test(text) ? Number(text) : yesOrNo(text));

const SHARING = { secret: ['SESSION_SECRET', list], redisUrl: ['REDIS_URL'] } satisfies Table;

export const AUTH = {
  ...SHARING,
  baseUrl: ['BASE_URL'],
  authPath: ['UAEPASS_AUTH_PATH'],
  callbackPath: ['UAEPASS_CALLBACK_PATH'],
  trustedOrigins: ['TRUSTED_ORIGINS', list],
  environment: ['UAEPASS_ENV', lower],
  providerUrl: ['UAEPASS_URL'],
  clientId: ['UAEPASS_CLIENT_ID'],
  clientSecret: ['UAEPASS_CLIENT_SECRET'],
  tokenRequest: ['UAEPASS_TOKEN_REQUEST', lower],
  pkce: ['UAEPASS_PKCE', yesOrNo],
  scope: ['UAEPASS_SCOPE'],
  timeoutMs: ['UAEPASS_TIMEOUT_MS', number],
  minLevel: ['UAEPASS_MIN_LEVEL', upper],
  visitors: ['UAEPASS_VISITORS', yesOrNo],
  nationalsOnly: ['UAEPASS_NATIONALS_ONLY', yesOrNo],
  faceClientId: ['UAEPASS_FACE_CLIENT_ID'],
  faceClientSecret: ['UAEPASS_FACE_CLIENT_SECRET'],
  faceMatch: ['UAEPASS_FACE_MATCH', lower],
  sessionIdleMinutes: ['SESSION_IDLE_MINUTES', number],
  sessionMaxMinutes: ['SESSION_MAX_MINUTES', number],
  maxSessions: ['MAX_SESSIONS', number],
  rateLimit: ['RATE_LIMIT', number],
} satisfies Table;

export const APP = {
  port: ['PORT', number],
  host: ['HOST'],
  metricsPort: ['METRICS_PORT', number],
  metricsHost: ['METRICS_HOST'],
  trustProxy: ['TRUST_PROXY', trust],
  logLevel: ['LOG_LEVEL', lower],
  bearerClientIds: ['UAEPASS_BEARER_CLIENT_IDS', list],
  logo: ['UAEPASS_LOGO_FILE'],
  messages: ['MESSAGES_FILE'],
  cspReportUri: ['CSP_REPORT_URI'],
  gatewayEmiratesId: ['GATEWAY_EMIRATES_ID', yesOrNo],
  idSystem: ['OPENSPP_ID_SYSTEM'],
} satisfies Table;

const service = (prefix: string, own: Table = {}): Table => ({
  ...SHARING,
  baseUrl: [`${prefix}_URL`],
  clientId: [`${prefix}_CLIENT_ID`],
  clientSecret: [`${prefix}_CLIENT_SECRET`],
  tokenUrl: [`${prefix}_TOKEN_URL`],
  ...own,
});

export const SERVICES = {
  opencrvs: service('OPENCRVS', { version: ['OPENCRVS_VERSION', number] }),
  horus: service('HORUS'),
  openspp: service('OPENSPP', { authentication: ['OPENSPP_AUTHENTICATION', lower] }),
  ripple: service('RIPPLE', {
    environment: ['RIPPLE_ENVIRONMENT', lower],
    tenantId: ['RIPPLE_TENANT_ID'],
    audience: ['RIPPLE_AUDIENCE'],
  }),
  'client-credentials': service('CLIENT_CREDENTIALS', {
    authentication: ['CLIENT_CREDENTIALS_AUTHENTICATION', lower],
    scope: ['CLIENT_CREDENTIALS_SCOPE'],
  }),
};

const NAMES = new Set(
  [AUTH, APP, ...Object.values(SERVICES)].flatMap((table: Table) =>
    Object.values(table).map(([name]) => name),
  ),
);

/** Each may be given as `<NAME>_FILE` instead. The two URLs can hold a password. */
export const SECRETS = [...[...NAMES].filter((name) => name.endsWith('_SECRET')), 'REDIS_URL', 'HTTPS_PROXY'];
export const VARIABLES = new Set([...NAMES, ...SECRETS.map((name) => `${name}_FILE`)]);
export const ENTRY_RULES = [AUTH.minLevel[0], AUTH.visitors[0], AUTH.nationalsOnly[0]];

/** The options whose variables are set. An empty variable counts as unset. */
export function optionsFrom(env: Env, table: Table): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(table).flatMap(([option, [variable, read]]) => {
      const text = env[variable]?.trim();
      return text ? [[option, read ? read(text) : text]] : [];
    }),
  );
}

/** Variables that hold the recipe for a value. The session secret has rules of its own, by environment. */
export function unexpandedIn(env: Env, names: Iterable<string>): SettingProblem[] {
  return [...names]
    .filter((name) => name !== AUTH.secret[0] && isUnexpanded(env[name] ?? ''))
    .map((setting) => ({ setting, message: UNEXPANDED }));
}

/** The same problems, under the names that the person set. */
export function asVariables(problems: readonly SettingProblem[], table: Table): SettingProblem[] {
  return problems.map(({ setting, message }) => {
    const [option = '', ...within] = setting.split('.');
    const part = option === 'messages' && within.length > 0 ? `: ${within.join('.')}` : '';
    return { setting: (table[option]?.[0] ?? option) + part, message };
  });
}
