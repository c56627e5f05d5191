import { basePathOf } from '../../server/base-path.js';
import { parsePathRules, type PathRule } from './path-rules.js';

/** What makes the gateway carry the app's traffic itself. */
export interface ProxySettings {
  upstream: URL;
  rules: PathRule[];
}

interface Result {
  /** Absent without `GATEWAY_UPSTREAM`, or if there are problems. */
  proxy?: ProxySettings;
  problems: { setting: string; message: string }[];
  warnings: string[];
}

const PUBLIC_ROOT =
  'GATEWAY_PATHS makes / public, so a page is open if your app also serves it under a path that has no rule, as ' +
  '/index.php/admin is for /admin. It is safer to list the public paths instead.';

/** It takes the variables as they are, so that its problems can be listed with all the others. */
export function readProxySettings(env: Readonly<Record<string, string | undefined>>): Result {
  const [gatewayUpstream, gatewayPaths] = [env.GATEWAY_UPSTREAM?.trim(), env.GATEWAY_PATHS?.trim() ?? ''];
  const own = { baseUrl: env.BASE_URL?.trim() ?? '', port: env.PORT?.trim() || '3000' };
  const { rules, problems: wrongRules } = parsePathRules(gatewayPaths, basePathOf(own.baseUrl));
  const problems = wrongRules.map((message) => ({ setting: 'GATEWAY_PATHS', message }));
  if (!gatewayUpstream) {
    const message =
      'would guard nothing without GATEWAY_UPSTREAM. With nginx or Caddy, the rules go in their file';
    if (gatewayPaths) problems.push({ setting: 'GATEWAY_PATHS', message });
    return { problems, warnings: [] };
  }

  const upstream = URL.parse(gatewayUpstream);
  const message = upstreamProblem(upstream, own);
  if (message) problems.unshift({ setting: 'GATEWAY_UPSTREAM', message });
  if (!upstream || problems.length > 0) return { problems, warnings: [] };
  const publicRoot = rules.some(({ prefix, names }) => prefix === '' && names.includes('public'));
  return { proxy: { upstream, rules }, problems, warnings: publicRoot ? [PUBLIC_ROOT] : [] };
}

function upstreamProblem(url: URL | null, own: { port: string; baseUrl: string }): string | undefined {
  if (!url || !/^https?:$/.test(url.protocol))
    return "must be your app's address, such as http://127.0.0.1:8000";
  if (url.href !== `${url.origin}/`) {
    return 'must have no path, query or password. Each request reaches your app with its own path';
  }
  const loopback = ['localhost', '127.0.0.1', '[::1]', '0.0.0.0'].includes(url.hostname);
  if (url.origin === URL.parse(own.baseUrl)?.origin || (loopback && url.port === own.port)) {
    return "is the gateway's own address. Give your app's, or move the gateway with PORT";
  }
  return undefined;
}
