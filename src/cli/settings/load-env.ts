import { existsSync } from 'node:fs';
import { stopOn } from '../failure.js';
import { readEnvFile } from './env-file.js';
import { type Env, misspelt } from './variables.js';

/** The file goes into the process's own environment, where the HTTP client looks for HTTPS_PROXY. */
export function loadEnv({ environment, settings }: { environment?: string; settings?: string }): Env {
  const file = settings !== undefined || existsSync('.env') ? readEnvFile(settings ?? '.env') : {};
  stopOn(misspelt(Object.keys(file)));
  for (const [name, value] of Object.entries(file)) process.env[name] ||= value;
  return { ...process.env, ...(environment && { UAEPASS_ENV: environment }) };
}
