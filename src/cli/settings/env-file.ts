import type { SettingProblem } from '../../base/setting-checks.js';
import { stopOn } from '../failure.js';
import { readText } from '../text-file.js';

/** Marks that come along unseen when text is copied from a web page or from Arabic mail. */
const INVISIBLE = /[\p{Bidi_Control}\u200B\uFEFF]/gu;

/**
 * Reads NAME=value lines. Node's parser and dotenv both skip a line that they do not understand and cut a
 * secret short at its first #, without a word. Here the first is an error, and a comment needs a space before it.
 */
export function readEnvFile(path: string): Record<string, string> {
  const variables: Record<string, string> = {};
  const problems: SettingProblem[] = [];
  const lines = readText(path)
    .replace(INVISIBLE, '')
    .split(/\r\n|[\r\n]/);

  for (const [index, line] of lines.entries()) {
    if (/^\s*(#|$)/.test(line)) continue;
    const [, name, rest = ''] = /^\s*(?:export\s+)?([A-Za-z_][\w.-]*)\s*=(.*)$/.exec(line) ?? [];
    const quoted = /^\s*(["'])(.*?)\1(\s+#.*|\s*)$/.exec(rest)?.[2];
    const setting = `${path}, line ${index + 1},`;
    if (!name) problems.push({ setting, message: 'must be NAME=value or a # comment' });
    else if (quoted !== undefined) variables[name] = quoted;
    else if (/^\s*["'“”‘’„]/.test(rest)) {
      problems.push({
        setting,
        message: `must have a pair of straight quotes round ${name}'s value, or none`,
      });
    } else variables[name] = rest.replace(/\s#.*/, '').trim();
  }
  stopOn(problems);
  return variables;
}
