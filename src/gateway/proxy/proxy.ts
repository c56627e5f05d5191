import type { Server } from 'node:http';
import express, { type Express, type Request, type Response } from 'express';
import { authPathOf, basePathOf } from '../../server/base-path.js';
import { eventOptions } from '../../server/logging.js';
import { addProbes } from '../../server/probes.js';
import { sendSignInPage, type UaePassEvent } from '../../index.js';
import { checkRoute } from '../check.js';
import { identityHeaders } from '../identity.js';
import { pathOf } from '../path-spelling.js';
import { errorHandler, type Gateway, type GatewayConfig, setUpGateway } from '../set-up.js';
import { connectionLimits } from './connection-limits.js';
import { guard, type Person } from './guard.js';
import { headersForApp } from './headers.js';
import { OpenReplies } from './open-replies.js';
import type { ProxySettings } from './settings.js';
import { acceptUpgrades, isWebSocket } from './upgrades.js';
import { isEndless, relay, Upstream } from './upstream.js';

const LIMITS = {
  /** A caller who stops in the middle of a body. */
  callerSilenceMs: 30_000,
  /** An app that says nothing, or a reader who takes nothing. */
  appSilenceMs: 60_000,
  /** With one failure of the store forgiven, a reply still ends within a minute of its session. */
  recheckMs: 20_000,
};

export interface ProxyConfig extends GatewayConfig {
  proxy: ProxySettings;
  limits?: Partial<typeof LIMITS>;
}

/** The gateway as the app's own proxy. `server` must hand its requests to `app`. */
export function createProxyGateway(config: ProxyConfig, server: Server, app: Express = express()): Gateway {
  const limits = { ...LIMITS, ...config.limits };
  const { host } = new URL(config.auth.baseUrl);
  const emiratesId = config.gatewayEmiratesId ?? false;
  const authPath = authPathOf(config.auth);

  function onEvent(event: UaePassEvent): void {
    void log?.(event);
    // Other processes learn of it at their next recheck.
    if (event.uuid && (event.type === 'sign_out' || event.type === 'sessions_ended'))
      replies.recheck(event.uuid);
  }
  const { onEvent: log } = eventOptions(config);
  // A page that keeps reconnecting must not keep its session alive.
  const isActivity = (req: Request): boolean => !isWebSocket(req);
  const gateway = setUpGateway({ ...config, auth: { ...config.auth, onEvent, isActivity } }, app);
  const { auth } = gateway;
  const upstream = new Upstream(config.proxy.upstream, limits.appSilenceMs);
  const replies = new OpenReplies(auth, limits.recheckMs);

  async function pass(req: Request, res: Response, person: Person | undefined): Promise<void> {
    const headers = headersForApp(req, host);
    if (person) {
      Object.assign(headers, identityHeaders(person.user, { emiratesId }));
      replies.closeWithSession(res, person);
    }
    const reply = await upstream.send(req, res, headers);
    relay(reply, res, { personal: !!person });
    if (isEndless(reply)) replies.closeOnDrain(res);
  }

  // A body may flow for any time. connectionLimits() puts a limit on silence in its place.
  server.requestTimeout = 0;
  // Past its usual count, Node would obey a Content-Length that it had left out of req.headers.
  server.maxHeadersCount = 0;
  acceptUpgrades(server);

  const check = checkRoute(authPath);
  const callbackPath = auth.paths.callback.slice(basePathOf(config.auth.baseUrl).length).replace(/\/$/, '');
  /** The app may have paths of its own under the auth path. */
  const isOurRoute = (req: Request): boolean =>
    (req.url.startsWith(`${authPath}/`) && gateway.routeName(req) !== 'other') ||
    pathOf(req.url).replace(/\/$/, '') === callbackPath;

  app.use(connectionLimits(limits.callerSilenceMs));
  addProbes(app, auth, authPath);
  app.get(`${authPath}/sign-in`, auth, (req, res) => sendSignInPage(req, res));
  app.use((req, res, next) => {
    // Not passed on either: a proxy that still asks here would take the app's 200 for a yes.
    if (check.test(req.url)) res.sendStatus(404);
    // Our routes need the session, even if a rule makes their path public.
    else if (isOurRoute(req)) void auth(req, res, next);
    else next();
  });
  app.use(guard(auth, { config, rules: config.proxy.rules, pass }));
  app.use(errorHandler(config));

  return {
    ...gateway,
    routeName: (req) => gateway.routeName(req).replace(/^other$/, 'upstream'),
    onDrain: () => replies.drain(),
    close() {
      replies.close();
      upstream.close();
      gateway.close();
    },
  };
}
