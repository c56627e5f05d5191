import express, { type Express } from 'express';
import { requireSignIn, type UaePass, uaePass } from '../index.js';
import { assets } from './assets.js';
import { stripBasePath } from '../server/base-path.js';
import type { AppConfig } from './config.js';
import { limitSizes } from './limits.js';
import { eventOptions, traceRequests } from '../server/logging.js';
import { middlewareMessages } from '../server/messages/index.js';
import { apiGuard, showUser } from './pages/api.js';
import { confirmPages } from './pages/confirm.js';
import { showHome } from './pages/home.js';
import { lastHandler, notFound, showRefusal } from './pages/problems.js';
import { showProfile, showSessions } from './pages/profile.js';
import { limitLookups, showRecord } from './pages/records.js';
import { addProbes } from '../server/probes.js';
import { type RouteName, routeNames } from '../server/route-name.js';
import { securityHeaders } from './security-headers.js';
import { signingPages } from './signing/routes.js';
import { createSite } from './site.js';

/** The web app. It signs people in through the package's exports alone, so it is also the full example. */
export function createApp(
  config: AppConfig,
  app: Express = express(),
): { app: Express; auth: UaePass; routeName: RouteName } {
  const site = createSite(config);
  const auth = uaePass({
    afterSignIn: '/profile',
    serviceName: { en: site.messages.en.serviceName, ar: site.messages.ar.serviceName },
    messages: middlewareMessages(config.messages),
    ...site.branding,
    signedOutNotice: true,
    onError: showRefusal(site),
    ...eventOptions(config),
    ...config.auth,
  });
  const signedIn = requireSignIn();
  const routeName = routeNames(site.basePath, auth.paths);

  app.set('trust proxy', config.trustProxy ?? false);
  app.disable('x-powered-by');
  app.disable('etag'); // Pages and API replies are never cached, so hashing them buys nothing.
  app.use(traceRequests(config.logger, routeName), securityHeaders(config, auth.formAction), limitSizes);
  if (site.basePath) app.use(stripBasePath(site.basePath));

  // Ahead of the session, so that they work while the store is down.
  app.use('/assets', assets(config));
  addProbes(app, auth);

  app.use(auth);
  app.get('/api/me', apiGuard(config), showUser);
  app.get('/', showHome(site));
  app.get('/profile', signedIn, showProfile(site));
  app.get('/sessions', signedIn, showSessions(site, auth));
  if (config.auth.faceClientId) app.use('/confirm', confirmPages(site));
  if (config.signing) {
    app.use('/sign', signingPages(site, { auth, options: config.signing, baseUrl: config.auth.baseUrl }));
  }
  if (config.registry) app.get('/records', signedIn, limitLookups(site), showRecord(site, config.registry));
  app.use(notFound(site), lastHandler(site));
  return { app, auth, routeName };
}
