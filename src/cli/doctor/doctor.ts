import { createRuntime, type Runtime } from '../../middleware/setup/runtime.js';
import { readSettings } from '../../middleware/setup/settings.js';
import { type OpenSpp, type Service, ServiceError } from '../../services/index.js';
import { withSimulator } from '../settings/built-in-simulator.js';
import { cautionsFor } from '../settings/cautions.js';
import { type Config, readConfig } from '../settings/config.js';
import { EXIT, withCertificateAdvice } from '../failure.js';
import { describeServiceError, SERVICE_NAMES, type ServiceName } from '../settings/services-config.js';
import { type Env, optionsFrom, SHARING } from '../settings/variables.js';
import { checkRegistration, checkSecret } from './check-client.js';
import { checkGateway } from './check-gateway.js';
import { checkPostgres } from './check-postgres.js';
import { checkRedis, checkRedisAt } from './check-redis.js';
import { checkSigning } from './check-signing.js';
import { fail, type Finding, ok, warn } from './finding.js';

export async function doctor(variables: Env): Promise<number> {
  // What the library would warn of, such as a Redis that fails, has a finding of its own here.
  process.removeAllListeners('warning');
  const { env, simulator } = await withSimulator(variables);
  const config = readConfig(env);
  const runtime = createRuntime(readSettings(config.auth));
  const { environment, providerUrl } = runtime.settings;
  console.log(`Environment: ${environment}, at ${providerUrl}${simulator ? ' (built in)' : ''}`);
  console.log(`Redirect URI to register: ${runtime.redirectUri.href}`);
  console.log(`After sign-out: ${new URL(runtime.logoutUrl).searchParams.get('redirect_uri') ?? ''}\n`);

  let failures = 0;
  for await (const { level, text } of findings(config, env, runtime)) {
    console.log(`${level.padEnd(5)} ${withCertificateAdvice(text)}`);
    if (level === 'FAIL') failures++;
  }
  console.log(failures > 0 ? `\nChecks that failed: ${failures}.` : '\nNo check failed.');
  if (simulator)
    console.log('No registration at UAE PASS was checked. For that, set UAEPASS_ENV and your client.');
  runtime.sessions.store.close();
  await simulator?.close();
  return failures > 0 ? EXIT.failed : EXIT.ok;
}

async function* findings(config: Config, env: Env, runtime: Runtime): AsyncGenerator<Finding> {
  yield ok('The settings are valid.');
  yield* cautionsFor(config, env).map(warn);

  yield* checkClients(runtime, env.UAEPASS_SIGNING_CLIENT_ID?.trim() ? config.signing : undefined);
  yield* checkGateway(env, config.auth.baseUrl);
  yield* checkPostgres(runtime);
  yield* checkRedis(runtime);
  if (config.auth.postgres && SERVICE_NAMES.some((name) => config.services[name].create)) {
    yield* checkRedisAt(optionsFrom(env, SHARING));
  }
  for (const name of SERVICE_NAMES) {
    const { create, simulated } = config.services[name];
    if (create && !simulated) yield await checkService(name, create());
  }
}

async function* checkClients(runtime: Runtime, signing: Config['signing']): AsyncGenerator<Finding> {
  const { settings, client, faceClient } = runtime;
  const clients = [{ runtime, client, id: settings.clientId, face: false }];
  if (faceClient) clients.push({ runtime, client: faceClient, id: settings.faceClientId ?? '', face: true });
  for (const one of clients) {
    for (const check of [checkRegistration, checkSecret]) {
      const finding = await check(one);
      yield finding;
      if (finding.rulesOut === 'client') break;
      if (finding.rulesOut === 'provider') {
        yield warn('Nothing more was checked at UAE PASS. Mend that, then run doctor again.');
        return;
      }
    }
  }
  if (signing) yield await checkSigning(signing);
}

/** Spends one token at most, and none if Redis holds one. */
async function checkService(name: ServiceName, service: Service): Promise<Finding> {
  try {
    const { expiresAt, scopes } = await service.tokenInfo();
    if (name === 'openspp' && scopes && !(await (service as OpenSpp).hasScope('individual:read'))) {
      return fail(
        "openspp gave a token without individual:read, which /records needs. Ask the registry's operator for it.",
      );
    }
    return ok(
      `${name} gave a token that lasts until ${expiresAt.toISOString()}${scopes ? `, for ${scopes.join(' ')}` : ''}.`,
    );
  } catch (error) {
    if (!(error instanceof ServiceError)) throw error;
    return fail(describeServiceError(name, error));
  } finally {
    service.close();
  }
}
