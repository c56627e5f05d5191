import type { Express } from 'express';
import type { UaePass } from '../index.js';

const STOPPING = 'uaepass stopping';

/** For a supervisor: whether the process lives, and whether it should be sent requests. `prefix` has no slash at its end. */
export function addProbes(app: Express, auth: UaePass, prefix = ''): void {
  app.get(`${prefix}/healthz`, (_req, res) => res.json({ status: 'ok' }));
  app.get(`${prefix}/readyz`, async (_req, res) => {
    const status = await readiness(app, auth);
    res.status(status === 'ok' ? 200 : 503).json({ status });
  });
}

/** Makes `/readyz` fail from now on, so that a load balancer turns to other processes. */
export function markStopping(app: Express): void {
  app.enable(STOPPING);
}

async function readiness(app: Express, auth: UaePass): Promise<string> {
  const ready = app.disabled(STOPPING) && (await auth.isReady());
  if (app.enabled(STOPPING)) return 'stopping';
  return ready ? 'ok' : 'store_unavailable';
}
