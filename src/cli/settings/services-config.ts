import type { OnCall } from '../../base/call-event.js';
import type { SettingProblem } from '../../base/setting-checks.js';
import type { ProviderOptions } from '../../protocol/options.js';
import {
  clientCredentials,
  horus,
  openCrvs,
  openSpp,
  ripple,
  type Service,
  ServiceError,
} from '../../services/index.js';
import { settingsFor } from '../../simulator/settings.js';
import { asVariables, type Env, optionsFrom, SERVICES, SHARING } from './variables.js';

export type ServiceName = keyof typeof SERVICES;
export const SERVICE_NAMES = Object.keys(SERVICES) as ServiceName[];

const MAKERS = {
  opencrvs: openCrvs,
  horus,
  openspp: openSpp,
  ripple,
  'client-credentials': clientCredentials,
};
const SIMULATED = { opencrvs: 'openCrvs2', horus: 'horus', openspp: 'openSpp', ripple: 'ripple' } as const;
/** Someone is waiting for a page or at a prompt. */
const TIMEOUT_MS = 5000;

export interface ServicePlan {
  /** Absent if the service is not configured. */
  create?: (onEvent?: OnCall) => Service;
  simulated: boolean;
  problems: SettingProblem[];
}

/** A service that has no variables of its own is the simulator's, if `provider` is one. */
export function planService(env: Env, name: ServiceName, provider: Partial<ProviderOptions>): ServicePlan {
  const { environment = 'simulator', providerUrl = '' } = provider;
  const simulatorUrl = environment === 'simulator' && URL.parse(providerUrl)?.origin;
  const options = optionsFrom(env, SERVICES[name]);
  const { secret, redisUrl, redisOptions, ...own } = options;
  const standIn =
    simulatorUrl && name !== 'client-credentials' && settingsFor(simulatorUrl, []).services[SIMULATED[name]];
  const simulated = Object.keys(own).length === 0;
  const account = simulated ? standIn : own;
  if (!account) return { simulated: false, problems: [] };

  const create = (onEvent?: OnCall): Service =>
    MAKERS[name]({ ...account, ...options, onEvent, timeoutMs: TIMEOUT_MS } as never);
  try {
    create().close();
    return { create, simulated, problems: [] };
  } catch (error) {
    if (!(error instanceof ServiceError)) throw error;
    return { simulated, problems: asVariables(error.problems, SERVICES[name]) };
  }
}

/** What went wrong, and which variables to look at. */
export function describeServiceError(name: ServiceName, error: ServiceError): string {
  const own = Object.entries(SERVICES[name]).filter(([option]) => !(option in SHARING));
  const credentials = own.filter(([option]) => option === 'clientId' || option === 'clientSecret');
  const others = own.filter((entry) => !credentials.includes(entry));
  // A 403 may also mean a wrong tenant or audience.
  const ifRejected = error.status === 403 ? [...credentials, ...others] : credentials;
  const suspects = (error.code === 'credentials_rejected' ? ifRejected : others).map(
    ([, [variable]]) => variable,
  );
  const advice =
    error.code === 'rate_limited'
      ? `retryAt is ${error.retryAt?.toISOString() ?? 'unknown'}.`
      : `See ${suspects.join(', ')}.`;
  return `${error.message}${error.requestId ? ` Request id ${error.requestId}.` : ''} ${error.hint} ${advice}`;
}
