import type { ErrorRequestHandler, Express } from 'express';
import { authPathOf, basePathOf, stripBasePath } from '../server/base-path.js';
import { brandingOptions, serveBranding } from '../server/branding.js';
import type { ServerConfig } from '../server/config.js';
import { eventOptions, requestIdOf, traceOf, traceRequests } from '../server/logging.js';
import { middlewareMessages } from '../server/messages/index.js';
import { type RouteName, routeNames } from '../server/route-name.js';
import { type UaePass, uaePass } from '../index.js';

export interface GatewayConfig extends ServerConfig {
  /** Gives the app the Emirates ID. */
  gatewayEmiratesId?: boolean;
}

export interface Gateway {
  app: Express;
  auth: UaePass;
  routeName: RouteName;
  onDrain?(): void;
  close(): void;
}

/**
 * What both forms of the gateway begin with. They set no content security policy of their own: the built-in pages
 * bring theirs, and one on the sign-out route would be taken for that of the app's page, which holds the form.
 */
export function setUpGateway(config: GatewayConfig, app: Express): Gateway {
  const basePath = basePathOf(config.auth.baseUrl);
  const authPath = authPathOf(config.auth);
  const auth = uaePass({
    signInPage: `${basePath}${authPath}/sign-in`,
    serviceName: serviceNameIn(config),
    messages: middlewareMessages(config.messages),
    signedOutNotice: true,
    ...brandingOptions(config, basePath + authPath),
    ...eventOptions(config),
    ...config.auth,
  });
  const routeName = routeNames(basePath, auth.paths);

  app.set('trust proxy', config.trustProxy ?? false);
  app.disable('x-powered-by');
  app.disable('etag');
  app.use(traceRequests(config.logger, routeName));
  if (basePath) app.use(stripBasePath(basePath));
  app.use(serveBranding(config, authPath));
  return { app, auth, routeName, close: () => auth.close() };
}

/** Without one in the messages, the pages name the host. */
function serviceNameIn({ messages }: GatewayConfig): { en: string; ar: string } | undefined {
  const en = messages?.en?.serviceName ?? messages?.ar?.serviceName;
  return en === undefined ? undefined : { en, ar: messages?.ar?.serviceName ?? en };
}

export function errorHandler({ logger }: GatewayConfig): ErrorRequestHandler {
  return (error: unknown, req, res, _next) => {
    logger.error({ type: 'error', requestId: requestIdOf(res), ip: req.ip, trace: traceOf(error) }, 'error');
    if (res.headersSent) res.destroy();
    else res.status(500).json({ error: 'internal_error', reference: requestIdOf(res) });
  };
}
