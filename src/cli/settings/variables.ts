import type { SettingProblem } from '../../base/setting-checks.js';
import { isUnexpanded, UNEXPANDED } from '../../base/unexpanded.js';

/** What was odd about where the variables came from. It travels with them, to be shown among the cautions. */
export const WARNINGS = Symbol('warnings');

export interface Env {
  readonly [name: string]: string | undefined;
  readonly [WARNINGS]?: readonly SettingProblem[];
}

/** Each option (a dotted path, if it is nested), with its variable and how to read the text. What cannot be read is passed on, to be refused. */
export type Table = Record<string, readonly [variable: string, read?: (text: string) => unknown]>;

const lower = (text: string): string => text.toLowerCase();
const upper = (text: string): string => text.toUpperCase();
const number = (text: string): unknown => (/^\d+(\.\d+)?$/.test(text) ? Number(text) : text);
const list = (text: string): string[] => text.split(/\s*,\s*/).filter(Boolean);
const yesOrNo = (text: string): unknown =>
  /^(true|yes|on|1)$/i.test(text) || (/^(false|no|off|0)$/i.test(text) ? false : text);
/** A number counts hops, so 1 is not "true". */
const trust = (text: string): unknown => (/^\d+$/.test(text) ? Number(text) : yesOrNo(text));

/** On one line of .env, PEM text has \n for its line breaks. */
const pem = (text: string): string => text.replaceAll('\\n', '\n');

/** What the middleware and the services have in common. */
export const SHARING = {
  secret: ['SESSION_SECRET', list],
  redisUrl: ['REDIS_URL'],
  'redisOptions.tls.cert': ['REDIS_TLS_CERT', pem],
  'redisOptions.tls.key': ['REDIS_TLS_KEY', pem],
  'redisOptions.tls.ca': ['REDIS_TLS_CA', pem],
  'redisOptions.sentinelPassword': ['REDIS_SENTINEL_PASSWORD'],
} satisfies Table;

export const AUTH = {
  ...SHARING,
  postgres: ['SESSION_POSTGRES_URL'],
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
  shutdownDelaySeconds: ['SHUTDOWN_DELAY_SECONDS', number],
  logLevel: ['LOG_LEVEL', lower],
  bearerClientIds: ['UAEPASS_BEARER_CLIENT_IDS', list],
  messages: ['MESSAGES_FILE'],
  cspReportUri: ['CSP_REPORT_URI'],
  gatewayEmiratesId: ['GATEWAY_EMIRATES_ID', yesOrNo],
  // The gateway reads and checks these two itself.
  gatewayUpstream: ['GATEWAY_UPSTREAM'],
  gatewayPaths: ['GATEWAY_PATHS'],
  idSystem: ['OPENSPP_ID_SYSTEM'],
} satisfies Table;

export const SIGNING = {
  clientId: ['UAEPASS_SIGNING_CLIENT_ID'],
  clientSecret: ['UAEPASS_SIGNING_CLIENT_SECRET'],
} satisfies Table;

export const PAGE_FILES = {
  logo: ['UAEPASS_LOGO_FILE'],
  logoOnBlack: ['UAEPASS_LOGO_ON_BLACK_FILE'],
  logoOnWhite: ['UAEPASS_LOGO_ON_WHITE_FILE'],
  stylesheet: ['STYLESHEET_FILE'],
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
  [AUTH, APP, PAGE_FILES, SIGNING, ...Object.values(SERVICES)].flatMap((table: Table) =>
    Object.values(table).map(([name]) => name),
  ),
);

export const PEM_TEXTS = [...NAMES].filter((name) => name.startsWith('REDIS_TLS_'));
/** Each may be given as `<NAME>_FILE` instead. The URLs can hold a password. */
export const SECRETS = [
  ...[...NAMES].filter((name) => /_(SECRET|PASSWORD)$/.test(name)),
  ...PEM_TEXTS,
  'REDIS_URL',
  'SESSION_POSTGRES_URL',
  'HTTPS_PROXY',
];
export const VARIABLES = new Set([...NAMES, ...SECRETS.map((name) => `${name}_FILE`)]);
export const ENTRY_RULES = [AUTH.minLevel[0], AUTH.visitors[0], AUTH.nationalsOnly[0], APP.gatewayPaths[0]];

/** The options whose variables are set. An empty variable counts as unset. */
export function optionsFrom(env: Env, table: Table): Record<string, unknown> {
  const options: Record<string, unknown> = {};
  for (const [path, [variable, read]] of Object.entries(table)) {
    const text = env[variable]?.trim();
    if (!text) continue;
    const parents = path.split('.');
    const key = parents.pop() ?? path;
    let owner = options;
    for (const parent of parents) owner = (owner[parent] ??= {}) as Record<string, unknown>;
    owner[key] = read ? read(text) : text;
  }
  return options;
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
    const exact = table[setting]?.[0];
    if (exact) return { setting: exact, message };
    const [option = '', ...within] = setting.split('.');
    const part = option === 'messages' && within.length > 0 ? `: ${within.join('.')}` : '';
    return { setting: (table[option]?.[0] ?? option) + part, message };
  });
}
