import express, { type ErrorRequestHandler, type Express } from 'express';
import type { ServerConfig } from '../server/config.js';
import { eventOptions, requestIdOf, traceOf, traceRequests } from '../server/logging.js';
import { middlewareMessages } from '../server/messages/index.js';
import { authPathOf, basePathOf, stripBasePath } from '../server/base-path.js';
import { addProbes } from '../server/probes.js';
import { type RouteName, routeNames } from '../server/route-name.js';
import { sendSignInPage, type UaePass, uaePass } from '../index.js';
import { checks } from './check.js';

export interface GatewayConfig extends ServerConfig {
  /** Gives the app the Emirates ID. */
  gatewayEmiratesId?: boolean;
}

const NOT_FOUND =
  "Not found. This is the UAE PASS gateway: open the app through its proxy. See the package's docs/gateway.md.\n";

/**
 * Stands beside another app's proxy. It sets no content security policy of its own: the built-in pages bring theirs,
 * and one on the sign-out route would be taken for that of the app's page, which holds the form.
 */
export function createGateway(
  config: GatewayConfig,
  app: Express = express(),
): { app: Express; auth: UaePass; routeName: RouteName } {
  const { logger, logo } = config;
  const basePath = basePathOf(config.auth.baseUrl);
  const authPath = authPathOf(config.auth);
  const auth = uaePass({
    signInPage: `${basePath}${authPath}/sign-in`,
    serviceName: serviceNameIn(config),
    messages: middlewareMessages(config.messages),
    logoUrl: logo && `${basePath}${authPath}/logo`,
    ...eventOptions(config),
    ...config.auth,
  });
  const routeName = routeNames(basePath, auth.paths);

  app.set('trust proxy', config.trustProxy ?? false);
  app.disable('x-powered-by');
  app.disable('etag');
  app.use(traceRequests(logger, routeName));
  if (basePath) app.use(stripBasePath(basePath));

  // Ahead of the session, so that they work while the store is down.
  addProbes(app, auth);
  if (logo) {
    // An SVG file can hold a script, and this is the app's own origin.
    const headers = { 'Cache-Control': 'public, max-age=3600', 'Content-Security-Policy': 'sandbox' };
    app.get(`${authPath}/logo`, (_req, res) => res.set(headers).type(logo.type).send(logo.bytes));
  }

  app.use(auth, checks(auth, { authPath, emiratesId: config.gatewayEmiratesId ?? false }));
  // Shown even to someone who is signed in: sending them on would loop, if the proxy's checks lose the cookie.
  app.get(`${authPath}/sign-in`, (req, res) => sendSignInPage(req, res));
  app.use((_req, res) => res.status(404).type('text').send(NOT_FOUND));
  app.use(lastHandler(config));
  return { app, auth, routeName };
}

/** Without one in the messages, the pages name the host. */
function serviceNameIn({ messages }: GatewayConfig): { en: string; ar: string } | undefined {
  const en = messages?.en?.serviceName ?? messages?.ar?.serviceName;
  return en === undefined ? undefined : { en, ar: messages?.ar?.serviceName ?? en };
}

function lastHandler({ logger }: GatewayConfig): ErrorRequestHandler {
  return (error: unknown, req, res, _next) => {
    logger.error({ type: 'error', requestId: requestIdOf(res), ip: req.ip, trace: traceOf(error) }, 'error');
    if (res.headersSent) res.destroy();
    else res.status(500).json({ error: 'internal_error', reference: requestIdOf(res) });
  };
}
