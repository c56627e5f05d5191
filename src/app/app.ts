import express, { type Express } from 'express';
import { requireSignIn, type UaePass, uaePass } from '../index.js';
import { assets, LOGO_PATH } from './assets.js';
import type { AppConfig } from './config.js';
import { limitSizes } from './limits.js';
import { logEvent, traceRequests } from './logging.js';
import { middlewareMessages } from './messages/index.js';
import { apiGuard, showUser } from './pages/api.js';
import { confirmPages } from './pages/confirm.js';
import { showHome } from './pages/home.js';
import { lastHandler, notFound, showRefusal } from './pages/problems.js';
import { showProfile, showSessions } from './pages/profile.js';
import { limitLookups, showRecord } from './pages/records.js';
import { securityHeaders } from './security-headers.js';
import { createSite, stripBasePath } from './site.js';

/** The web app. It uses only what the package exports, so it is also the full example. */
export function createApp(config: AppConfig): { app: Express; auth: UaePass } {
  const site = createSite(config);
  const auth = uaePass({
    afterSignIn: '/profile',
    serviceName: { en: site.messages.en.serviceName, ar: site.messages.ar.serviceName },
    messages: middlewareMessages(config.messages),
    logoUrl: config.logo && site.basePath + LOGO_PATH,
    onError: showRefusal(site),
    onEvent: (event) => logEvent(config.logger, event),
    ...config.auth,
  });
  const signedIn = requireSignIn();

  const app = express();
  app.set('trust proxy', config.trustProxy ?? false);
  app.disable('x-powered-by');
  app.disable('etag'); // Pages and API replies are never cached, so hashing them buys nothing.
  app.use(traceRequests(config.logger), securityHeaders(config, auth.formAction), limitSizes);
  if (site.basePath) app.use(stripBasePath(site.basePath));

  // Ahead of the session, so that they work while the store is down.
  app.use('/assets', assets(config));
  app.get('/healthz', (_req, res) => res.json({ status: 'ok' }));
  app.get('/readyz', async (_req, res) => {
    const ready = await auth.isReady();
    res.status(ready ? 200 : 503).json({ status: ready ? 'ok' : 'store_unavailable' });
  });

  app.use(auth);
  app.get('/api/me', apiGuard(config), showUser);
  app.get('/', showHome(site));
  app.get('/profile', signedIn, showProfile(site));
  app.get('/sessions', signedIn, showSessions(site, auth));
  if (config.auth.faceClientId) app.use('/confirm', confirmPages(site));
  if (config.registry) app.get('/records', signedIn, limitLookups(site), showRecord(site, config.registry));
  app.use(notFound(site), lastHandler(site));
  return { app, auth };
}
