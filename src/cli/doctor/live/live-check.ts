import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { failureCode } from '../../../base/failure-code.js';
import { createRuntime } from '../../../middleware/setup/runtime.js';
import { readSettings } from '../../../middleware/setup/settings.js';
import { ORIGINS } from '../../../protocol/environments.js';
import { Failure, listenFailure } from '../../failure.js';
import { withSimulator } from '../../settings/built-in-simulator.js';
import { readConfig } from '../../settings/config.js';
import type { Env } from '../../settings/variables.js';
import { createGuide } from './routes.js';
import { createRun, type Run } from './run.js';

const PATIENCE_MS = 10 * 60_000;

export interface LiveCheck {
  link: string;
  /** Its report is sound at any moment. */
  run: Run;
  /** Resolves after the last step, or when one step has taken too long. */
  ended: Promise<void>;
  close(): Promise<void>;
}

/** Listens where `serve` would. Nothing is sent to UAE PASS until someone opens the link. */
export async function startLiveCheck(
  variables: Env,
  { wait = delay, patienceMs = PATIENCE_MS }: { wait?: Run['wait']; patienceMs?: number } = {},
): Promise<LiveCheck> {
  // First, so that nobody mends other settings only to be refused then.
  refuseProduction(variables.UAEPASS_ENV, variables.UAEPASS_URL);
  const { env, simulator } = await withSimulator(variables);
  const { port, host } = readConfig(env);
  const server = createServer();
  await once(server.listen(port, host), 'listening').catch(async (error: unknown) => {
    await simulator?.close();
    throw listenFailure(error, `${host}:${port}`, 'PORT and HOST');
  });

  const { auth, bearerClientIds } = readConfig({
    ...env,
    PORT: String((server.address() as AddressInfo).port),
  });
  // It stores nothing, so it needs no Redis.
  const runtime = createRuntime(readSettings({ ...auth, redisUrl: undefined }));
  const run = createRun(runtime, { introspect: !!bearerClientIds, wait });

  let end: (why?: string) => void;
  const ended = new Promise<void>((resolve) => {
    end = (why) => {
      if (why) run.notes.add(why);
      resolve();
    };
  });
  const patience = setTimeout(
    () => end('A step was left waiting for too long, so the check ended.'),
    patienceMs,
  );
  const guide = createGuide(run, { onMove: () => patience.refresh(), onEnd: () => end() });
  server.on('request', (req, res) => {
    guide.handle(req, res).catch((error: unknown) => {
      res.destroy();
      end(`The check broke off (${failureCode(error)}).`);
    });
  });

  async function close(): Promise<void> {
    clearTimeout(patience);
    server.close().closeAllConnections();
    runtime.sessions.store.close();
    await simulator?.close();
  }
  return { link: guide.link, run, ended, close };
}

function refuseProduction(environment = '', providerUrl = ''): void {
  const host = URL.parse(providerUrl)?.hostname.replace(/\.$/, '');
  const productionHost = ORIGINS.production.some((origin) => new URL(origin).hostname === host);
  if (environment.trim().toLowerCase() !== 'production' && !productionHost) return;
  throw new Failure(
    'The live check sends wrong requests on purpose, so it refuses production. ' +
      `Use --environment staging with your staging client${productionHost ? ', and unset UAEPASS_URL' : ''}.`,
  );
}
