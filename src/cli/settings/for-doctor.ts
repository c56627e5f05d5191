import { randomBytes } from 'node:crypto';
import { isUnexpanded } from '../../base/unexpanded.js';
import { settingProblems } from './config.js';
import { type EnvFlags, loadEnv } from './load-env.js';
import { APP, AUTH, type Env, PAGE_FILES, VARIABLES, WARNINGS } from './variables.js';

const { secret, sessionIdleMinutes, sessionMaxMinutes, maxSessions, rateLimit } = AUTH;
/** No check of a registration, the store or a service depends on these, and another app may mean its own by them. */
const SERVER_ONLY = [
  secret,
  sessionIdleMinutes,
  sessionMaxMinutes,
  maxSessions,
  rateLimit,
  ...Object.values(APP),
  ...Object.values(PAGE_FILES),
].map(([name]) => name);

const variableIn = (setting: string): string => setting.replace(/[:,].*/, '');
const needs = (name: string): boolean =>
  VARIABLES.has(name) && !SERVER_ONLY.some((own) => name === own || name === `${own}_FILE`);

/** The variables for `doctor`, which may be run in any app's folder. What only `serve` would refuse is a warning. */
export function loadEnvForDoctor(flags: EnvFlags): Env {
  return withoutServerProblems(loadEnv(flags, needs));
}

/** Unsets each variable that is wrong but that only a server needs, and warns of it. */
export function withoutServerProblems(env: Env): Env {
  // Such a secret is no secret to whichever app reads it, so that one still stops the command.
  const exposed = isUnexpanded(env.SESSION_SECRET ?? '') ? secret[0] : undefined;
  const problems = settingProblems(env).filter(
    ({ setting }) => setting !== exposed && !needs(variableIn(setting)),
  );
  const names = problems.map(({ setting }) => variableIn(setting));
  // The logos depend on each other, so unsetting only one would make a new problem.
  const pageFiles = Object.values(PAGE_FILES).map(([name]) => name);
  if (pageFiles.some((name) => names.includes(name))) names.push(...pageFiles);
  // A secret whose file cannot be read is also missing. The first says it all.
  const reported = (env[WARNINGS] ?? []).map(({ setting }) => setting);
  const warnings = problems
    .filter(({ setting }) => !reported.includes(`${setting}_FILE`))
    .map(({ setting, message }) => ({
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
