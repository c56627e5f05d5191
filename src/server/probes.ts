import type { Express } from 'express';
import type { UaePass } from '../index.js';

/** For a supervisor: whether the process lives, and whether it could sign anyone in. */
export function addProbes(app: Express, auth: UaePass): void {
  app.get('/healthz', (_req, res) => res.json({ status: 'ok' }));
  app.get('/readyz', async (_req, res) => {
    const ready = await auth.isReady();
    res.status(ready ? 200 : 503).json({ status: ready ? 'ok' : 'store_unavailable' });
  });
}
