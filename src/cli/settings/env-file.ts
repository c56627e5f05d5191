import type { SettingProblem } from '../../base/setting-checks.js';
import { Failure, stopOn } from '../failure.js';
import { describeText, readText } from '../text-file.js';
import { isOurs, misspelt } from './near-miss.js';
import { ENTRY_RULES } from './variables.js';

/** Marks that come along unseen when text is copied from a web page or from Arabic mail. */
const INVISIBLE = /[\p{Bidi_Control}\u200B\uFEFF]/gu;

export interface EnvFileOptions {
  /** The file may be another app's: a line that cannot be read is passed over, unless `needs` the name on it. */
  needs?: (name: string) => boolean;
  warn?: (problem: SettingProblem) => void;
}

/**
 * Reads NAME=value lines. Node's parser and dotenv both skip a line that they do not understand and cut a
 * secret short at its first #, without a word. Here the first is an error, and a comment needs a space before it.
 */
export function readEnvFile(path: string, { needs, warn }: EnvFileOptions = {}): Record<string, string> {
  const found = new Map<string, { value: string; line: number }>();
  const problems: SettingProblem[] = [];
  const content = readText(path).replace(INVISIBLE, '').replace(/\r\n?/g, '\n');
  // The body of a PEM block becomes blank lines, so that the block is one problem and line numbers stay true.
  const lines = content
    .replace(/(?<=-----BEGIN [A-Z ]+-----\n)([\w+/=]+\n)+-----END .*/g, (body) => body.replace(/.+/g, ''))
    .split('\n');

  function report(name: string, problem: SettingProblem): void {
    if (!needs || needs(name)) problems.push(problem);
    else if (isOurs(name)) warn?.(problem);
  }

  for (const [index, text] of lines.entries()) {
    if (/^\s*(#|$)/.test(text)) continue;
    const line = index + 1;
    const { name, value, message } = parse(text);
    if (value === undefined) {
      report(name, { setting: `${path}, line ${line},`, message });
      continue;
    }
    const earlier = found.get(name);
    found.set(name, { value, line });
    if (!earlier?.value || earlier.value === value || !isOurs(name)) continue;
    const setting = `${path}, lines ${earlier.line} and ${line},`;
    // Either of these could drop a rule that its owner believes is in force.
    if (!value) report(name, { setting, message: `set ${name} and then empty it; keep one of them` });
    else if (ENTRY_RULES.includes(name))
      report(name, { setting, message: `disagree on ${name}; keep one of them` });
    else warn?.({ setting, message: `disagree on ${name}; the later one is used.` });
  }
  const mistake = problems.length > 0 && describeText(content);
  if (mistake) throw new Failure(`${path} ${mistake}.`);
  stopOn([...problems, ...(needs ? [] : misspelt([...found.keys()]))]);
  return Object.fromEntries([...found].map(([name, { value }]) => [name, value]));
}

function parse(
  text: string,
): { name: string; value: string; message?: never } | { name: string; value?: never; message: string } {
  const [, name = '', equals, rest = ''] =
    /^\s*(?:(?:export|set)\s+|\$env:)?([A-Za-z_][\w.-]*)\s*(=?)(.*)$/.exec(text) ?? [];
  if (!equals) return { name, message: 'must be NAME=value or a # comment' };
  if (/-----BEGIN [A-Z ]+-----$/.test(rest)) {
    return { name, message: `starts a value of several lines. Put it in a file, and set ${name}_FILE` };
  }
  const quoted = /^\s*(["'])(.*?)\1(\s+#.*|\s*)$/.exec(rest)?.[2];
  if (quoted !== undefined) return { name, value: quoted };
  if (!/^\s*["'“”‘’„]/.test(rest)) return { name, value: rest.replace(/\s#.*/, '').trim() };
  return { name, message: `must have a pair of straight quotes round ${name}'s value, or none` };
}
