import { isUnexpanded, UNEXPANDED } from '../../base/unexpanded.js';
import { redirectRulesOf } from '../../middleware/setup/site-settings.js';
import { hasSharedStore } from '../../session/store-options.js';
import type { Config } from './config.js';
import { misspelt, nearMisses } from './near-miss.js';
import { type Env, SECRETS, WARNINGS } from './variables.js';

/** Settings that are allowed, but seldom meant. Each says what to change. */
export function cautionsFor(
  { auth, trustProxy, services, metricsPort, warnings }: Config,
  env: Env,
): string[] {
  const production = auth.environment === 'production';
  const { authPath, callbackPath } = redirectRulesOf(auth);
  const base = new URL(auth.baseUrl);
  const basePath = base.pathname.replace(/\/$/, '');
  const ending = [callbackPath.replace(/\/$/, ''), '/callback', `${authPath}/login`, authPath].find((path) =>
    basePath.endsWith(path),
  );
  const root = base.origin + basePath.slice(0, -(ending?.length ?? 0));
  const cautions: [applies: boolean, text: string][] = [
    [
      !!ending,
      `BASE_URL ends in ${ending ?? ''}, and our own paths are added after that. Did you mean BASE_URL=${root}?`,
    ],
    [
      !!basePath && callbackPath.startsWith(`${basePath}/`) && !ending,
      `Our paths are added after BASE_URL's, so the redirect URI has ${basePath} twice. Take it off UAEPASS_CALLBACK_PATH or UAEPASS_AUTH_PATH.`,
    ],
    [
      !env.UAEPASS_ENV?.trim() && !!env.UAEPASS_CLIENT_ID,
      'UAEPASS_ENV is not set, so your client is used with the simulator. Set it to staging or production to reach UAE PASS.',
    ],
    [isUnexpanded(env.SESSION_SECRET ?? ''), `SESSION_SECRET ${UNEXPANDED}.`],
    ...SECRETS.map((name): [boolean, string] => [
      /^(["']).*\1$/.test(env[name]?.trim() ?? ''),
      `${name} is in quotes, which are taken as part of it. "docker run --env-file" does not remove them.`,
    ]),
    [
      base.protocol === 'https:' && !trustProxy,
      'BASE_URL is HTTPS but TRUST_PROXY is off, so nobody can sign in. Set TRUST_PROXY to the number of proxies; in your own app, Express\'s "trust proxy".',
    ],
    [
      trustProxy === true,
      'TRUST_PROXY=true believes any address that a caller claims. Set it to the number of proxies, or their addresses.',
    ],
    [
      env.NODE_TLS_REJECT_UNAUTHORIZED === '0',
      'NODE_TLS_REJECT_UNAUTHORIZED=0 turns certificate checks off, so anyone on the network path can pose as UAE PASS. Remove it. For a private certificate authority, set NODE_EXTRA_CA_CERTS in the real environment.',
    ],
    [!!env.METRICS_HOST && metricsPort === undefined, 'METRICS_HOST does nothing until METRICS_PORT is set.'],
    [
      production && !hasSharedStore(auth),
      'Sessions are in this process, so a restart signs everyone out. Set SESSION_POSTGRES_URL or REDIS_URL to keep them, or to run several.',
    ],
    [
      !production && !!services.openspp.create && !services.openspp.simulated,
      'Outside production anyone can claim any Emirates ID. Point OPENSPP_URL at a registry with test data only.',
    ],
  ];
  // In .env a misspelt name is an error. In the real environment it may be another program's.
  const names = Object.keys(env).filter((name) => env[name]?.trim());
  const odd = [...(env[WARNINGS] ?? []), ...warnings, ...misspelt(names), ...nearMisses(names)];
  return [
    ...odd.map(({ setting, message }) => `${setting} ${message}`),
    ...cautions.filter(([applies]) => applies).map(([, text]) => text),
  ];
}
