import type { Config } from './config.js';

/** Settings that are allowed, but seldom meant. Each says what to change. */
export function cautionsFor({ auth, trustProxy, services }: Config): string[] {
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
  return cautions.filter(([applies]) => applies).map(([, text]) => text);
}
