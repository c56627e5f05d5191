import type { z } from 'zod';
import { middlewareMessages } from '../../server/messages/index.js';
import { problemsOf, type SettingProblem } from '../../base/setting-checks.js';
import { isUnexpanded, UNEXPANDED } from '../../base/unexpanded.js';
import type { UaePassOptions } from '../../middleware/setup/options.js';
import { readSettings } from '../../middleware/setup/settings.js';
import { UaePassError } from '../../protocol/error.js';
import { readSigningOptions, type SigningOptions } from '../../signing/options.js';
import { CLIENTS } from '../../simulator/options.js';
import { appSettings } from './app-settings.js';
import { stopOn } from '../failure.js';
import { type PageFiles, readPageFiles } from './page-files.js';
import { explainSecret } from './secret-files.js';
import { planService, SERVICE_NAMES, type ServiceName, type ServicePlan } from './services-config.js';
import {
  APP,
  asVariables,
  AUTH,
  type Env,
  optionsFrom,
  SHARING,
  SIGNING,
  unexpandedIn,
  VARIABLES,
} from './variables.js';

/** Stands for the built-in simulator until it is listening and has a port. */
const UNSTARTED_SIMULATOR = 'http://127.0.0.1:1';

const TAKEN = /^\/(assets(\/.*)?|(healthz|readyz|profile)\/?)$/i;

export interface Config extends z.output<typeof appSettings>, PageFiles {
  auth: UaePassOptions;
  /** Absent in production, unless a signing client is set. */
  signing?: SigningOptions;
  services: Record<ServiceName, ServicePlan>;
  /** Start the built-in simulator, then read the settings again with its `UAEPASS_URL`. */
  needsSimulator: boolean;
  /** Settings that were left out, and why. */
  warnings: SettingProblem[];
}

/** Reads every setting, or stops with every problem listed under its variable's name. */
export function readConfig(env: Env): Config {
  const { config, problems } = read(env);
  stopOn(problems);
  return config;
}

export const settingProblems = (env: Env): SettingProblem[] => read(env).problems;

function read(env: Env): { config: Config; problems: SettingProblem[] } {
  const own = optionsFrom(env, APP);
  const app = appSettings.safeParse(own);
  const given = authOptionsFrom(env);
  const port = appSettings.shape.port.safeParse(own.port).data ?? 3000;
  const auth: UaePassOptions = { baseUrl: `http://localhost:${port}`, environment: 'simulator', ...given };
  if (auth.environment === 'simulator') fillInSimulator(auth);

  const plans = SERVICE_NAMES.map((name) => [name, planService(env, name, auth)] as const);
  const messages = middlewareMessages(appSettings.shape.messages.safeParse(own.messages).data);
  const signing = readSigning(env, auth);
  const pageFiles = readPageFiles(env);
  const unexpanded = unexpandedIn(env, VARIABLES);
  if (auth.environment === 'production' && isUnexpanded(env.SESSION_SECRET ?? '')) {
    unexpanded.push({ setting: AUTH.secret[0], message: UNEXPANDED });
  }
  const ours = asVariables(
    [...problemsOf(app.error), ...problemsFrom(() => readSettings({ ...auth, messages }))],
    {
      ...APP,
      ...AUTH,
    },
  );
  const problems = [
    ...ours,
    ...pageFiles.problems,
    ...signing.problems,
    ...serviceProblems(
      plans.map(([, plan]) => plan),
      ours,
    ),
  ].filter(({ setting }) => !unexpanded.some((other) => other.setting === setting));
  if (port !== 0 && own.metricsPort === port) {
    problems.push({
      setting: APP.metricsPort[0],
      message: 'must differ from PORT: metrics are not for the public',
    });
  }
  for (const [name] of [AUTH.authPath, AUTH.callbackPath]) {
    if (TAKEN.test(env[name]?.trim() ?? ''))
      problems.push({ setting: name, message: "is one of the server's own paths" });
  }
  // The simulator lets anyone in as anyone, so a deployment never gets it by default.
  if (env.NODE_ENV?.trim().toLowerCase() === 'production' && !given.environment) {
    problems.unshift({ setting: 'UAEPASS_ENV', message: 'is required when NODE_ENV is production' });
  }

  const config = {
    ...(app.data as z.output<typeof appSettings>),
    ...pageFiles.files,
    warnings: pageFiles.warnings,
    auth,
    signing: signing.options,
    services: Object.fromEntries(plans) as Config['services'],
    needsSimulator: auth.providerUrl === UNSTARTED_SIMULATOR,
  };
  return { config, problems: [...unexpanded, ...problems].map((problem) => explainSecret(problem, env)) };
}

/** Beside PostgreSQL, Redis holds only the services' tokens. */
function authOptionsFrom(env: Env): Partial<UaePassOptions> {
  const options = optionsFrom(env, AUTH);
  const { redisUrl, redisOptions, ...withoutRedis } = options;
  return options.postgres ? withoutRedis : options;
}

/** The secret and Redis serve the middleware and every service, so a problem with them is reported only once. */
function serviceProblems(plans: ServicePlan[], reported: SettingProblem[]): SettingProblem[] {
  const shared: string[] = Object.values(SHARING).map(([name]) => name);
  const found: SettingProblem[] = [];
  for (const { problems, simulated } of plans) {
    const known = [...reported, ...found].map(({ setting }) => setting);
    found.push(
      ...problems.filter(({ setting }) => (shared.includes(setting) ? !known.includes(setting) : !simulated)),
    );
  }
  return found;
}

function fillInSimulator(auth: UaePassOptions): void {
  auth.providerUrl ??= UNSTARTED_SIMULATOR;
  auth.clientId ??= CLIENTS.web.id;
  if (auth.clientId === CLIENTS.web.id) auth.clientSecret ??= CLIENTS.web.secret;
  // A simulator that was given clients of its own may have no face client.
  if (auth.clientId === CLIENTS.web.id || auth.providerUrl === UNSTARTED_SIMULATOR) {
    auth.faceClientId ??= CLIENTS.face.id;
  }
  if (auth.faceClientId === CLIENTS.face.id) auth.faceClientSecret ??= CLIENTS.face.secret;
}

/** The simulator signs with the sign-in client, and staging with the trial client. Production needs one to be named. */
function readSigning(
  env: Env,
  auth: UaePassOptions,
): { options?: SigningOptions; problems: SettingProblem[] } {
  const { environment, providerUrl, clientId, clientSecret } = auth;
  const own = optionsFrom(env, SIGNING);
  if (Object.keys(own).length === 0) {
    const client = environment === 'simulator' && { clientId, clientSecret };
    return {
      options: environment === 'production' ? undefined : { environment, providerUrl, ...client },
      problems: [],
    };
  }
  const options = { environment, providerUrl, ...own };
  // A wrong environment or URL is the middleware's to report.
  const problems = problemsFrom(() => readSigningOptions(options)).filter(
    ({ setting }) => setting in SIGNING,
  );
  return { options, problems: asVariables(problems, SIGNING) };
}

function problemsFrom(check: () => unknown): readonly SettingProblem[] {
  try {
    check();
    return [];
  } catch (error) {
    if (error instanceof UaePassError) return error.problems;
    throw error;
  }
}
