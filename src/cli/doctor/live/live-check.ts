import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { failureCode } from '../../../base/failure-code.js';
import { createRuntime } from '../../../middleware/setup/runtime.js';
import { readSettings } from '../../../middleware/setup/settings.js';
import { ORIGINS } from '../../../protocol/environments.js';
import { emptyReport } from '../../../simulator/report.js';
import { Failure, listenFailure } from '../../failure.js';
import { withSimulator } from '../../settings/built-in-simulator.js';
import { readConfig } from '../../settings/config.js';
import type { Env } from '../../settings/variables.js';
import { Browser } from './browser.js';
import { Calls } from './calls.js';
import type { Check } from './check.js';
import { runSteps } from './steps.js';

const PATIENCE_MS = 10 * 60_000;

export interface LiveCheck {
  link: string;
  check: Check;
  /** Resolves after the last step, or when one step has taken too long. */
  ended: Promise<unknown>;
  close(): Promise<void>;
}

/** Listens where `serve` would. Nothing is sent to UAE PASS until someone opens the link. */
export async function startLiveCheck(
  variables: Env,
  { wait = delay, patienceMs = PATIENCE_MS }: { wait?: Check['wait']; patienceMs?: number } = {},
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

  const PORT = String((server.address() as AddressInfo).port);
  const { auth, bearerClientIds } = readConfig({ ...env, PORT });
  // It keeps no session, so it needs no shared store.
  const settings = readSettings({
    ...auth,
    redisUrl: undefined,
    redisOptions: undefined,
    postgres: undefined,
  });
  const check: Check = {
    runtime: createRuntime(settings),
    calls: new Calls(settings),
    introspect: !!bearerClientIds,
    wait,
    report: emptyReport(settings.environment === 'staging' ? 'staging' : 'simulator'),
    notes: new Set(),
    failures: new Set(),
    refusals: [],
  };
  let patience: NodeJS.Timeout;
  const browser = new Browser(server, check, () => patience.refresh());
  const ended = Promise.race([
    runSteps(browser).catch((error: unknown) => check.failures.add(`It broke off (${failureCode(error)}).`)),
    new Promise((resolve) => (patience = setTimeout(resolve, patienceMs))).then(() =>
      check.notes.add('A step was left waiting for too long, so the check ended.'),
    ),
  ]);

  async function close(): Promise<void> {
    clearTimeout(patience);
    server.close().closeAllConnections();
    check.runtime.sessions.store.close();
    await simulator?.close();
  }
  return { link: browser.link, check, ended, close };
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
