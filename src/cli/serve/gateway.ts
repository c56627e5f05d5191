import { createGateway } from '../../gateway/gateway.js';
import type { Env } from '../settings/variables.js';
import { run } from './run.js';

export function gateway(variables: Env): Promise<number> {
  return run(variables, (app, config) => {
    const { auth, routeName } = createGateway(config, app);
    if (!config.trustProxy && config.auth.baseUrl.startsWith('http:')) {
      config.logger.warn(
        'TRUST_PROXY is off, so all callers share one address and one rate limit. Set it to 1.',
      );
    }
    return { routeName, close: () => auth.close() };
  });
}
