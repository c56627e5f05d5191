import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { createApp } from '../../app/app.js';
import { traceOf } from '../../app/logging.js';
import type { OpenSpp } from '../../services/index.js';
import { withSimulator } from '../settings/built-in-simulator.js';
import { cautionsFor } from '../settings/cautions.js';
import { readConfig } from '../settings/config.js';
import { createExpressServer } from './express-server.js';
import { EXIT, listenFailure } from '../failure.js';
import { createLogger } from './logger.js';
import { drainer, stopSignal } from '../shutdown.js';
import type { Env } from '../settings/variables.js';

/** Keep-alive outlasts a load balancer's usual 60 s, or it would reuse a connection that we have just closed. */
const TIMEOUTS = { keepAliveTimeout: 65_000, headersTimeout: 10_000, requestTimeout: 30_000 };

export async function serve(variables: Env): Promise<number> {
  const { env, simulator } = await withSimulator(variables);
  const { port, host, logLevel } = readConfig(env);
  const logger = await createLogger(logLevel);
  const { server, mount } = createExpressServer({ ...TIMEOUTS, connectionsCheckingInterval: 5000 });
  const drain = drainer(server);
  await once(server.listen(port, host), 'listening').catch((error: unknown) => {
    throw listenFailure(error, `${host}:${port}`, 'PORT and HOST');
  });

  // With PORT=0, the default base URL is known only now.
  const listeningOn = (server.address() as AddressInfo).port;
  const config = readConfig({ ...env, PORT: String(listeningOn) });
  const service = config.services.openspp.create?.() as OpenSpp | undefined;
  const { app, auth } = createApp({
    ...config,
    logger,
    registry: service && { service, idSystem: config.idSystem },
  });
  mount(app);
  process.on('uncaughtException', (error) => {
    logger.fatal({ trace: traceOf(error) }, 'crashed');
    process.exit(EXIT.failed);
  });
  const stopped = stopSignal();

  const { baseUrl, environment } = config.auth;
  for (const caution of cautionsFor(config, env)) logger.warn(caution);
  logger.info({ environment, port: listeningOn }, `Open ${baseUrl}`);
  if (simulator) logger.info(`The simulator is at ${simulator.url}`);

  logger.info({ signal: await stopped }, 'Finishing the requests under way');
  await drain();
  auth.close();
  service?.close();
  await simulator?.close();
  logger.info('Stopped');
  return EXIT.ok;
}
