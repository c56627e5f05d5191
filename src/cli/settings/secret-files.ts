import type { SettingProblem } from '../../base/setting-checks.js';
import { Failure } from '../failure.js';
import { readText } from '../text-file.js';
import { AUTH, type Env, SECRETS } from './variables.js';

/** Reads each `<NAME>_FILE`, as Docker and Kubernetes mount secrets. The values are keyed by `<NAME>`. */
export function readSecretFiles(env: Env): { values: Env; problems: SettingProblem[] } {
  const values: Record<string, string> = {};
  const problems: SettingProblem[] = [];
  for (const name of SECRETS) {
    const setting = `${name}_FILE`;
    const path = env[setting]?.trim();
    if (!path) continue;
    try {
      if (env[name]?.trim()) throw new Failure(`and ${name} are both set; keep one of them`);
      values[name] = secretIn(path, name);
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      // Not the path: it may be the secret itself, put in the wrong variable.
      problems.push({ setting, message: error.message.replace(`${path} `, 'names a file that ') });
    }
  }
  return { values, problems };
}

function secretIn(path: string, name: string): string {
  const lines = readText(path)
    .split(/[\r\n]+/)
    .map((line) => line.trim())
    .filter(Boolean);
  if (lines.length === 0) throw new Failure('names a file that is empty');
  if (lines.length > 1 && name !== AUTH.secret[0]) throw new Failure('names a file of more than one line');
  return lines.join(',');
}
