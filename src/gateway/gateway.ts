import express, { type Express } from 'express';
import { authPathOf } from '../server/base-path.js';
import { addProbes } from '../server/probes.js';
import { sendSignInPage } from '../index.js';
import { checks } from './check.js';
import { errorHandler, type Gateway, type GatewayConfig, setUpGateway } from './set-up.js';

/** Stands beside nginx or Caddy, which carries the app's traffic and asks about each request. */
export function createGateway(config: GatewayConfig, app: Express = express()): Gateway {
  // For a target such as `a:http://host/healthz`, Caddy asks for that URL in place of the check, and obeys its 200.
  app.use((req, res, next) => (req.originalUrl.startsWith('/') ? next() : res.writeHead(400).end()));
  const gateway = setUpGateway(config, app);
  const { auth } = gateway;
  const authPath = authPathOf(config.auth);

  addProbes(app, auth);
  app.use(checks(auth, { authPath, emiratesId: config.gatewayEmiratesId ?? false }));
  app.use(auth);
  // Shown even to someone who is signed in: sending them on would loop, if the proxy's checks lose the cookie.
  app.get(`${authPath}/sign-in`, (req, res) => sendSignInPage(req, res));
  app.use((_req, res) =>
    res.status(404).type('text').send('Not found. This is the UAE PASS gateway, not the app.\n'),
  );
  app.use(errorHandler(config));
  return gateway;
}
