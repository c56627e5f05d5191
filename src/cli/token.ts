import { ServiceError } from '../services/index.js';
import { EXIT, Failure, stopOn, withCertificateAdvice } from './failure.js';
import { type EnvFlags, loadEnv } from './settings/load-env.js';
import {
  describeServiceError,
  planService,
  SERVICE_NAMES,
  type ServiceName,
} from './settings/services-config.js';
import { AUTH, optionsFrom, SERVICES, unexpandedIn } from './settings/variables.js';

const variablesOf = (name: ServiceName): string[] =>
  Object.values(SERVICES[name]).map(([variable]) => variable);

/** Prints the token and nothing else, so that a shell can capture it. It needs no UAE PASS settings. */
export async function printToken(flags: EnvFlags, wanted: string | undefined): Promise<number> {
  const name = SERVICE_NAMES.find((one) => one === wanted?.toLowerCase());
  if (!name) throw new Failure(`Name a service: ${SERVICE_NAMES.join(', ')}.`);
  const needed = [...variablesOf(name), AUTH.environment[0], AUTH.providerUrl[0]];
  const env = loadEnv(flags, (variable) => needed.includes(variable.replace(/_FILE$/, '')));
  const { create, problems } = planService(env, name, optionsFrom(env, AUTH));
  const unexpanded = unexpandedIn(env, variablesOf(name));
  stopOn(unexpanded.length > 0 ? unexpanded : problems);
  if (!create) {
    const least = ['baseUrl', 'clientId', 'clientSecret'].map((option) => SERVICES[name][option]?.[0]);
    throw new Failure(
      `Set ${least.join(', ')}; or run "express-uaepass simulator" and set UAEPASS_URL to it.`,
    );
  }

  const service = create();
  try {
    console.log(await service.token());
    return EXIT.ok;
  } catch (error) {
    if (!(error instanceof ServiceError)) throw error;
    throw new Failure(withCertificateAdvice(describeServiceError(name, error)), EXIT.failed);
  } finally {
    service.close();
  }
}
