import express, { type ErrorRequestHandler, type Express, type Router } from 'express';
import { browserRoutes } from './uae-pass/browser-routes.js';
import type { Provider } from './uae-pass/provider.js';
import { serverRoutes } from './uae-pass/server-routes.js';
import type { ServiceTokens } from './services/account.js';
import { horusRoutes } from './services/horus.js';
import { openCrvsRoutes } from './services/open-crvs.js';
import { openSppRoutes } from './services/open-spp.js';
import { rippleRoutes } from './services/ripple.js';
import { SERVICE_PATHS } from './settings.js';

const ABOUT = 'The express-uaepass simulator. It is not UAE PASS. Start from your own app.';

// Express's own handler would print the error, which can quote a URL with a secret in it.
const lastHandler: ErrorRequestHandler = (error: { status?: number }, _req, res, _next) => {
  res.sendStatus(error.status ?? 500);
};

export function createSimulatorApp(
  provider: Provider,
  serviceTokens: ServiceTokens,
  signingRoutes: Router,
): Express {
  return express()
    .disable('x-powered-by')
    .disable('etag')
    .use((_req, res, next) => {
      res.set({ 'Cache-Control': 'no-store', 'X-Content-Type-Options': 'nosniff' });
      next();
    })
    .use(signingRoutes) // Before the text parser, because they read binary bodies.
    .use(express.text({ type: () => true, limit: '64kb' }))
    .use(serverRoutes(provider), browserRoutes(provider))
    .use(SERVICE_PATHS.openCrvs1, openCrvsRoutes(serviceTokens, 1))
    .use(SERVICE_PATHS.openCrvs2, openCrvsRoutes(serviceTokens, 2))
    .use(SERVICE_PATHS.horus, horusRoutes(serviceTokens))
    .use(SERVICE_PATHS.openSpp, openSppRoutes(serviceTokens))
    .use(SERVICE_PATHS.ripple, rippleRoutes(serviceTokens))
    .get('/', (_req, res) => res.type('text').send(ABOUT))
    .use(lastHandler);
}
