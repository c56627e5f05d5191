import { statSync } from 'node:fs';
import type { SettingProblem } from '../../base/setting-checks.js';
import { stopOn } from '../failure.js';
import { readEnvFile } from './env-file.js';
import { readSecretFiles } from './secret-files.js';
import { type Env, WARNINGS } from './variables.js';

export interface EnvFlags {
  environment?: string;
  settings?: string;
}

/** Node reads these as it starts, which is before we read .env. */
const READ_AT_START = /^(NODE_(EXTRA_CA_CERTS|USE_SYSTEM_CA|OPTIONS)|SSL_CERT_(FILE|DIR)|OPENSSL_CONF)$/;

/**
 * The variables, from the flags, the real environment, .env and secrets' files. A command that may run beside
 * another app's .env says which variables it `needs`, and is not stopped by the rest.
 */
export function loadEnv({ environment, settings }: EnvFlags, needs?: (name: string) => boolean): Env {
  const warnings: SettingProblem[] = [];
  const warn = (problem: SettingProblem): void => void warnings.push(problem);
  for (const [name, value = ''] of Object.entries(process.env)) {
    if (isServiceLink(name, value)) Reflect.deleteProperty(process.env, name);
  }

  const path = settings ?? defaultFile();
  for (const [name, value] of Object.entries(path === undefined ? {} : readEnvFile(path, { needs, warn }))) {
    if (process.env[name]) continue;
    if (value && READ_AT_START.test(name)) {
      const message = `does nothing in ${path ?? ''}, because Node reads it as it starts. Set it in the real environment.`;
      warn({ setting: name, message });
    }
    // The HTTP client looks for HTTPS_PROXY in the process's own environment.
    process.env[name] = value;
  }

  const { values, problems } = readSecretFiles(process.env);
  stopOn(problems.filter(({ setting }) => needs?.(setting) ?? true));
  if (values.HTTPS_PROXY) process.env.HTTPS_PROXY = values.HTTPS_PROXY;
  return {
    ...process.env,
    ...values,
    ...(environment && { UAEPASS_ENV: environment }),
    [WARNINGS]: [...warnings, ...problems],
  };
}

/** A folder named .env is usually a Python environment. */
function defaultFile(): string | undefined {
  try {
    return statSync('.env').isDirectory() ? undefined : '.env';
  } catch {
    return undefined;
  }
}

/** Kubernetes sets these for every Service in the namespace. One named "metrics" gives METRICS_PORT=tcp://…. */
function isServiceLink(name: string, value: string): boolean {
  return (
    /_SERVICE_(HOST|PORT(_\w+)?)$|_PORT_\d+_(TCP|UDP|SCTP)(_(PROTO|PORT|ADDR))?$/.test(name) ||
    (name.endsWith('_PORT') && /^(tcp|udp|sctp):\/\//.test(value))
  );
}
