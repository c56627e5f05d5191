import { once } from 'node:events';
import { createServer as createHttpServer, type Server, type ServerOptions } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import express, { type Express } from 'express';
import type { Logger } from 'pino';
import { traceOf } from '../../server/logging.js';
import { markStopping } from '../../server/probes.js';
import type { RouteName } from '../../server/route-name.js';
import { createServer } from '../../index.js';
import { EXIT, listenFailure } from '../failure.js';
import { withSimulator } from '../settings/built-in-simulator.js';
import { cautionsFor } from '../settings/cautions.js';
import { type Config, readConfig } from '../settings/config.js';
import type { Env } from '../settings/variables.js';
import { drainer, stopSignal } from '../shutdown.js';
import type { LogOutput } from './log-output.js';
import { createLogger } from './logger.js';
import type { Metrics } from './metrics.js';

const TIMEOUTS = { headersTimeout: 10_000, requestTimeout: 30_000, connectionsCheckingInterval: 5000 };

/** Adds a command's routes to `app`. `onEvent` is absent when metrics are off. */
export type Mount = (
  app: Express,
  config: Config & { logger: Logger; onEvent?: Metrics['onEvent'] },
  server: Server,
) => {
  routeName: RouteName;
  /** Called as the drain begins, to end what would never finish by itself. */
  onDrain?(): void;
  close(): void;
};

/** Runs a server until it is told to stop: the simulator, the log, the metrics and a clean shutdown. */
export async function run(variables: Env, mount: Mount, serverOptions: ServerOptions = {}): Promise<number> {
  // First, because a container's first process ignores a signal that it has no handler for.
  const stopped = stopSignal();
  const { env, simulator } = await withSimulator(variables);
  const { port, host, logLevel, metricsPort, metricsHost } = readConfig(env);
  const { logger, output } = await createLogger(logLevel);
  logWarnings(logger);
  const metrics =
    metricsPort === undefined ? undefined : await startMetrics(metricsPort, metricsHost, output);
  const app = express();
  const server = createServer(app, { ...TIMEOUTS, ...serverOptions });
  const connections = drainer(server);
  const listeningOn = await listen(server, { port, host }, 'PORT and HOST');

  // With PORT=0, the default base URL is known only now.
  const config = readConfig({ ...env, PORT: String(listeningOn) });
  const mounted = mount(app, { ...config, logger, onEvent: metrics?.onEvent }, server);
  if (metrics) server.prependListener('request', metrics.requestCounter(mounted.routeName));
  process.on('uncaughtException', (error) => {
    logger.fatal({ trace: traceOf(error) }, 'crashed');
    process.exit(EXIT.failed);
  });

  const { baseUrl, environment } = config.auth;
  for (const caution of cautionsFor(config, env)) logger.warn(caution);
  if (metrics) logger.info(`Metrics are at ${metrics.url}`);
  logger.info({ environment, port: listeningOn }, `Open ${baseUrl}`);
  if (simulator) logger.info(`The simulator is at ${simulator.url}`);

  const signal = await stopped;
  markStopping(app);
  connections.endKeepAlive();
  // Ctrl-C comes from a person, who has no load balancer to wait for.
  const seconds = signal === 'SIGTERM' ? config.shutdownDelaySeconds : 0;
  if (seconds > 0) {
    logger.info({ signal, seconds }, 'Failing /readyz, and still serving');
    await setTimeout(seconds * 1000);
  }
  const drained = connections.drain();
  mounted.onDrain?.();
  logger.info({ signal }, 'Finishing the requests under way');
  const cut = await drained;
  if (cut > 0) logger.warn({ connections: cut }, 'Closed the connections that did not finish in time');
  mounted.close();
  metrics?.server.close();
  await simulator?.close();
  logger.info('Stopped');
  await output.close();
  return EXIT.ok;
}

/** Node's warnings go to the log like any other, but for the two that `cautionsFor` says in terms of variables. */
function logWarnings(logger: Logger): void {
  process.removeAllListeners('warning').on('warning', ({ code, message }: NodeJS.ErrnoException) => {
    if (code === 'UAEPASS_NO_SHARED_STORE' || message.includes('NODE_TLS_REJECT_UNAUTHORIZED')) return;
    logger.warn({ code }, message);
  });
}

async function startMetrics(
  port: number,
  host: string,
  log: LogOutput,
): Promise<Metrics & { server: Server; url: string }> {
  const metrics = (await import('./metrics.js')).createMetrics(() => log.lost);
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
