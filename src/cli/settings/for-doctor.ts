import { randomBytes } from 'node:crypto';
import { isUnexpanded } from '../../base/unexpanded.js';
import { settingProblems } from './config.js';
import { type EnvFlags, loadEnv } from './load-env.js';
import { APP, AUTH, type Env, VARIABLES, WARNINGS } from './variables.js';

const { secret, sessionIdleMinutes, sessionMaxMinutes, maxSessions, rateLimit } = AUTH;
/** No check of a registration, Redis or a service depends on these, and another app may mean its own by them. */
const SERVES_OWN = [
  secret,
  sessionIdleMinutes,
  sessionMaxMinutes,
  maxSessions,
  rateLimit,
  ...Object.values(APP),
].map(([name]) => name);

const variableIn = (setting: string): string => setting.replace(/:.*/, '');
const needs = (name: string): boolean =>
  VARIABLES.has(name) && !SERVES_OWN.some((own) => name === own || name === `${own}_FILE`);

/** The variables for `doctor`, which may be run in any app's folder. What only `serve` would refuse is a warning. */
export function loadEnvForDoctor(flags: EnvFlags): Env {
  return setServesOwnAside(loadEnv(flags, needs));
}

export function setServesOwnAside(env: Env): Env {
  // Such a secret is no secret to whichever app reads it, so that one still stops the command.
  const exposed = isUnexpanded(env.SESSION_SECRET ?? '') ? secret[0] : undefined;
  const problems = settingProblems(env).filter(
    ({ setting }) => setting !== exposed && !needs(variableIn(setting)),
  );
  const names = problems.map(({ setting }) => variableIn(setting));
  const warnings = problems.map(({ setting, message }) => ({
    setting,
    message: `${message.replace(/\.$/, '')}. Only "serve" and "gateway" need it, and they would not start.`,
  }));
  return {
    ...env,
    ...Object.fromEntries(names.map((name) => [name, undefined])),
    ...(names.includes(secret[0]) && { SESSION_SECRET: randomBytes(32).toString('hex') }),
    [WARNINGS]: [...(env[WARNINGS] ?? []), ...warnings],
  };
}
