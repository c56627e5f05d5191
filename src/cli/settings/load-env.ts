import { existsSync } from 'node:fs';
import type { SettingProblem } from '../../base/setting-checks.js';
import { stopOn } from '../failure.js';
import { readEnvFile } from './env-file.js';
import { readSecretFiles } from './secret-files.js';
import { type Env, WARNINGS } from './variables.js';

export interface EnvFlags {
  environment?: string;
  settings?: string;
}

/**
 * The variables, from the flags, the real environment, .env and secrets' files. A command that may run beside
 * another app's .env says which variables it `needs`, and is not stopped by the rest.
 */
export function loadEnv({ environment, settings }: EnvFlags, needs?: (name: string) => boolean): Env {
  const warnings: SettingProblem[] = [];
  const warn = (problem: SettingProblem): void => void warnings.push(problem);
  const file =
    settings !== undefined || existsSync('.env') ? readEnvFile(settings ?? '.env', { needs, warn }) : {};
  // The HTTP client looks for HTTPS_PROXY in the process's own environment.
  for (const [name, value] of Object.entries(file)) process.env[name] ||= value;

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
