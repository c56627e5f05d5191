import { createApp } from '../../app/app.js';
import type { OpenSpp } from '../../services/index.js';
import type { Env } from '../settings/variables.js';
import { run } from './run.js';

export function serve(variables: Env): Promise<number> {
  return run(variables, (app, config) => {
    const service = config.services.openspp.create?.(config.onEvent) as OpenSpp | undefined;
    const registry = service && { service, idSystem: config.idSystem };
    const { auth, routeName } = createApp({ ...config, registry }, app);
    function close(): void {
      auth.close();
      service?.close();
    }
    return { routeName, close };
  });
}
