import { once } from 'node:events';
import { createServer as createHttpServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import express, { type Express } from 'express';
import type { Logger } from 'pino';
import { traceOf } from '../../server/logging.js';
import type { RouteName } from '../../server/route-name.js';
import { createServer } from '../../index.js';
import { EXIT, listenFailure } from '../failure.js';
import { withSimulator } from '../settings/built-in-simulator.js';
import { cautionsFor } from '../settings/cautions.js';
import { type Config, readConfig } from '../settings/config.js';
import type { Env } from '../settings/variables.js';
import { drainer, stopSignal } from '../shutdown.js';
import { createLogger } from './logger.js';
import type { Metrics } from './metrics.js';

const TIMEOUTS = { headersTimeout: 10_000, requestTimeout: 30_000, connectionsCheckingInterval: 5000 };

/** Adds a command's routes to `app`. `onEvent` is absent when metrics are off. */
export type Mount = (
  app: Express,
  config: Config & { logger: Logger; onEvent?: Metrics['onEvent'] },
) => { routeName: RouteName; close(): void };

/** Runs a server until it is told to stop: the simulator, the log, the metrics and a clean shutdown. */
export async function run(variables: Env, mount: Mount): Promise<number> {
  const { env, simulator } = await withSimulator(variables);
  const { port, host, logLevel, metricsPort, metricsHost } = readConfig(env);
  const logger = await createLogger(logLevel);
  const metrics = metricsPort === undefined ? undefined : await startMetrics(metricsPort, metricsHost);
  const app = express();
  const server = createServer(app, TIMEOUTS);
  const drain = drainer(server);
  const listeningOn = await listen(server, { port, host }, 'PORT and HOST');

  // With PORT=0, the default base URL is known only now.
  const config = readConfig({ ...env, PORT: String(listeningOn) });
  const mounted = mount(app, { ...config, logger, onEvent: metrics?.onEvent });
  if (metrics) server.prependListener('request', metrics.requestCounter(mounted.routeName));
  process.on('uncaughtException', (error) => {
    logger.fatal({ trace: traceOf(error) }, 'crashed');
    process.exit(EXIT.failed);
  });
  const stopped = stopSignal();

  const { baseUrl, environment } = config.auth;
  for (const caution of cautionsFor(config, env)) logger.warn(caution);
  if (metrics) logger.info(`Metrics are at ${metrics.url}`);
  logger.info({ environment, port: listeningOn }, `Open ${baseUrl}`);
  if (simulator) logger.info(`The simulator is at ${simulator.url}`);

  logger.info({ signal: await stopped }, 'Finishing the requests under way');
  await drain();
  mounted.close();
  metrics?.server.close();
  await simulator?.close();
  logger.info('Stopped');
  return EXIT.ok;
}

async function startMetrics(port: number, host: string): Promise<Metrics & { server: Server; url: string }> {
  const metrics = (await import('./metrics.js')).createMetrics();
  const server = createHttpServer(metrics.expose);
  const listeningOn = await listen(server, { port, host }, 'METRICS_PORT and METRICS_HOST');
  return {
    ...metrics,
    server,
    url: `http://${host.includes(':') ? `[${host}]` : host}:${listeningOn}/metrics`,
  };
}

async function listen(
  server: Server,
  { port, host }: { port: number; host: string },
  settings: string,
): Promise<number> {
  await once(server.listen(port, host), 'listening').catch((error: unknown) => {
    throw listenFailure(error, `${host}:${port}`, settings);
  });
  return (server.address() as AddressInfo).port;
}
