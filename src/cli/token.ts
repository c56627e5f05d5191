import { ServiceError } from '../services/index.js';
import { EXIT, Failure, stopOn } from './failure.js';
import {
  describeServiceError,
  planService,
  SERVICE_NAMES,
  type ServiceName,
} from './settings/services-config.js';
import { AUTH, type Env, optionsFrom, SERVICES, unexpandedIn } from './settings/variables.js';

const variablesOf = (name: ServiceName): string[] =>
  Object.values(SERVICES[name]).map(([variable]) => variable);

/** Prints the token and nothing else, so that a shell can capture it. It needs no UAE PASS settings. */
export async function printToken(env: Env, wanted: string | undefined): Promise<number> {
  const name = SERVICE_NAMES.find((one) => one === wanted?.toLowerCase());
  if (!name) throw new Failure(`Name a service: ${SERVICE_NAMES.join(', ')}.`);
  const { create, problems } = planService(env, name, optionsFrom(env, AUTH));
  const unexpanded = unexpandedIn(env, variablesOf(name));
  stopOn(unexpanded.length > 0 ? unexpanded : problems);
  if (!create) {
    const needed = ['baseUrl', 'clientId', 'clientSecret'].map((option) => SERVICES[name][option]?.[0]);
    throw new Failure(
      `Set ${needed.join(', ')}; or run "express-uaepass simulator" and set UAEPASS_URL to it.`,
    );
  }

  const service = create();
  try {
    console.log(await service.token());
    return EXIT.ok;
  } catch (error) {
    throw error instanceof ServiceError ? new Failure(describeServiceError(name, error), EXIT.failed) : error;
  } finally {
    service.close();
  }
}
