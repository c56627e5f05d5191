import { isWeakSecret, type SettingProblem } from '../../base/setting-checks.js';
import { Failure } from '../failure.js';
import { readText } from '../text-file.js';
import { AUTH, type Env, PEM_TEXTS, SECRETS } from './variables.js';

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

/** Points a problem with a secret at its true cause: the file that it came from, or the place where it was split. */
export function explainSecret({ setting, message }: SettingProblem, env: Env): SettingProblem {
  const fromFile = SECRETS.includes(setting) && !!env[`${setting}_FILE`]?.trim() && !!env[setting];
  const isLength = setting === AUTH.secret[0] && message.startsWith('must be 32');
  const split = isLength && describeSplit(env[setting]?.trim() ?? '', fromFile);
  return {
    setting: fromFile ? `${setting}, read from ${setting}_FILE,` : setting,
    message: split || message,
  };
}

function describeSplit(value: string, fromFile: boolean): string | false {
  const parts = value.split(',');
  const weak = parts.findIndex((part) => part.trim() && isWeakSecret(part));
  if (parts.filter((part) => part.trim()).length < 2) return false;
  const place = parts.slice(0, Math.max(weak, 1)).join(',').length;
  return (
    `was split into ${parts.length} secrets, at the ${fromFile ? 'line break or comma' : 'comma'} after character ${place}, ` +
    `and secret ${weak + 1} is not 32 or more random characters. Each secret must be on one line, with no comma; ` +
    'make one with: openssl rand -base64 32'
  );
}

function secretIn(path: string, name: string): string {
  const lines = readText(path)
    .split(/[\r\n]+/)
    .map((line) => line.trim())
    .filter(Boolean);
  if (lines.length === 0) throw new Failure('names a file that is empty');
  if (PEM_TEXTS.includes(name)) return lines.join('\n');
  if (lines.length > 1 && name !== AUTH.secret[0]) throw new Failure('names a file of more than one line');
  return lines.join(',');
}
