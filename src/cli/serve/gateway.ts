import { createGateway } from '../../gateway/gateway.js';
import { readProxySettings } from '../../gateway/proxy/settings.js';
import { stopOn } from '../failure.js';
import { settingProblems } from '../settings/config.js';
import type { Env } from '../settings/variables.js';

import { run } from './run.js';

/** A check holds the URL twice, as the Referer and as X-Forwarded-Uri, which can pass Node's 16 kB. */
const SERVER = { maxHeaderSize: 64 * 1024 };

export async function gateway(variables: Env): Promise<number> {
  const { proxy, problems, warnings } = readProxySettings(variables);
  stopOn([...settingProblems(variables), ...problems]);

  if (proxy) {
    const { createProxyGateway } = await import('../../gateway/proxy/proxy.js');
    return run(
      variables,
      (app, config, server) => {
        for (const warning of warnings) config.logger.warn(warning);
        return createProxyGateway({ ...config, proxy }, server, app);
      },
      SERVER,
    );
  }

  return run(
    variables,
    (app, config) => {
      if (!config.trustProxy && config.auth.baseUrl.startsWith('http:')) {
        config.logger.warn(
          'To guard an app, set GATEWAY_UPSTREAM to its address. Behind nginx or Caddy, set TRUST_PROXY to 1 instead: ' +
            'while it is off, all callers share one address and one rate limit.',
        );
      }
      return createGateway(config, app);
    },
    SERVER,
  );
}
