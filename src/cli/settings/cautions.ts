import type { Config } from './config.js';
import { type Env, misspelt } from './variables.js';

/** Settings that are allowed, but seldom meant. Each says what to change. */
export function cautionsFor({ auth, trustProxy, services }: Config, env: Env): string[] {
  const production = auth.environment === 'production';
  const cautions: [applies: boolean, text: string][] = [
    [
      new URL(auth.baseUrl).protocol === 'https:' && !trustProxy,
      'BASE_URL is HTTPS but TRUST_PROXY is off, so nobody can sign in. Set TRUST_PROXY to the number of proxies.',
    ],
    [
      trustProxy === true,
      'TRUST_PROXY=true believes any address that a caller claims. Set it to the number of proxies, or their addresses.',
    ],
    [
      production && !auth.redisUrl,
      'Sessions are in this process, so a restart signs everyone out. Set REDIS_URL to keep them, or to run several.',
    ],
    [
      !production && !!services.openspp.create && !services.openspp.simulated,
      'Outside production anyone can claim any Emirates ID. Point OPENSPP_URL at a registry with test data only.',
    ],
  ];
  // In .env these are errors. Here they may be a platform's own, such as Kubernetes's UAEPASS_PORT.
  const unknown = misspelt(Object.keys(env)).map(({ setting, message }) => `${setting} ${message}.`);
  return [...unknown, ...cautions.filter(([applies]) => applies).map(([, text]) => text)];
}
