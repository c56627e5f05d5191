import { parseArgs } from 'node:util';
import { Failure } from './failure.js';
import { type CommandName, HELP, OVERVIEW } from './help.js';
import { distance } from './settings/near-miss.js';
import { VARIABLES } from './settings/variables.js';

// Not --env-file: Node takes that one for itself, even after the script's name.
const OPTIONS = {
  environment: { type: 'string' },
  settings: { type: 'string' },
  port: { type: 'string' },
  host: { type: 'string' },
  config: { type: 'string' },
  like: { type: 'string' },
  live: { type: 'boolean' },
  report: { type: 'string' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const;

type OptionName = keyof typeof OPTIONS;
export type Flags = ReturnType<typeof parseArgs<{ options: typeof OPTIONS }>>['values'];

const OPTIONS_OF: Record<CommandName, readonly OptionName[]> = {
  serve: ['environment', 'settings'],
  gateway: ['environment', 'settings'],
  simulator: ['port', 'host', 'config', 'like'],
  doctor: ['environment', 'settings', 'live', 'report'],
  token: ['environment', 'settings'],
  messages: [],
};
const COMMANDS = Object.keys(HELP) as CommandName[];
const ENVIRONMENTS = ['simulator', 'staging', 'production'];

export type Invocation =
  | { command: CommandName; flags: Flags; argument: string | undefined }
  | { command: 'help'; text: string }
  | { command: 'version' };

/** What the command line asks for. Node's strict mode is not used, because its advice does not fit our commands. */
export function readArguments(args: string[]): Invocation {
  const { values, positionals, tokens } = parseArgs({ args, options: OPTIONS, strict: false, tokens: true });
  const [first, ...rest] = positionals;
  if (values.help ?? first === 'help') {
    const topic = COMMANDS.find((name) => name === (first === 'help' ? rest[0] : first));
    return { command: 'help', text: topic ? HELP[topic] : OVERVIEW };
  }
  if (values.version) return { command: 'version' };

  // The value of an unknown option looks like a command, and may be a secret.
  const stray = tokens.find((token) => token.kind === 'option' && !Object.hasOwn(OPTIONS, token.name));
  const strayIsFirst =
    stray && !tokens.some(({ kind, index }) => kind === 'positional' && index < stray.index);
  const command = commandIn(strayIsFirst ? positionals.find((word) => Object.hasOwn(HELP, word)) : first);

  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    const option = OPTIONS_OF[command].find((name) => name === token.name);
    if (!option) throw unknownOption(command, token.rawName, token.value ?? args[token.index + 1]);
    const hasValue = token.inlineValue === true || (token.value !== undefined && !/^-./.test(token.value));
    if (hasValue !== (OPTIONS[option].type === 'string')) {
      throw misuse(command, `--${option} ${hasValue ? 'takes no value' : 'needs a value'}.`);
    }
  }
  const flags = values as Flags;
  checkTogether(command, flags, rest);
  return { command, flags, argument: rest[0] };
}

function commandIn(word: string | undefined): CommandName {
  const command = COMMANDS.find((name) => name === word);
  if (command) return command;
  if (!word) throw new Failure(`Name a command.\n\n${OVERVIEW}`);
  const meant = closest(word, COMMANDS);
  const problem = `${word.replace(/=.*/s, '=…')} is not a command.`;
  throw new Failure(meant ? `${problem} Did you mean ${meant}?` : `${problem}\n\n${OVERVIEW}`);
}

function checkTogether(command: CommandName, { environment, report, live }: Flags, rest: string[]): void {
  if (environment && !ENVIRONMENTS.includes(environment.trim().toLowerCase())) {
    const meant = closest(environment, ENVIRONMENTS);
    const guess = meant ? ` Did you mean ${meant}?` : '';
    throw misuse(command, `--environment must be one of: ${ENVIRONMENTS.join(', ')}.${guess}`);
  }
  if (report !== undefined && !live) throw misuse(command, '--report needs --live.');

  const extra = rest[command === 'token' || command === 'messages' ? 1 : 0];
  if (extra === undefined) return;
  const [word = ''] = extra.split('=');
  // "npm start --environment staging" keeps the flag for itself, and passes on only its value.
  const option = ENVIRONMENTS.includes(word) ? 'environment' : word;
  const meant =
    OPTIONS_OF[command].includes(option as OptionName) && (option === word ? word : `${option} ${word}`);
  if (meant) throw misuse(command, `There are too many arguments. Did you mean --${meant}?`);
  if (VARIABLES.has(word))
    throw misuse(command, `${word} is a variable. Put it in .env, or before the command.`);
  throw misuse(command, 'There are too many arguments.');
}

function unknownOption(command: CommandName, flag: string, value = ''): Failure {
  const problem = `${flag} is not an option of ${command}.`;
  const name = flag.replace(/^-+/, '');
  const meant = closest(name === 'env-file' ? 'settings' : name, OPTIONS_OF[command]);
  if (meant) return misuse(command, `${problem} Did you mean --${meant}?`);

  const bare = flag === '-p' ? 'PORT' : name.toUpperCase().replaceAll('-', '_');
  const variable = [bare, `UAEPASS_${bare}`].find((one) => VARIABLES.has(one));
  if (!variable || !OPTIONS_OF[command].includes('settings')) return misuse(command, problem);
  // Anything but a number may be a secret.
  const line = `${variable}=${/^\d+$/.test(value) ? value : '<value>'}`;
  return new Failure(`${problem} Put ${line} in .env, or type: ${line} express-uaepass ${command}`);
}

/** The name that begins as `typed` does, or is a slip or two away from it. */
function closest(typed: string, names: readonly string[]): string | undefined {
  const word = typed.toLowerCase();
  return (
    names.find((name) => word.length > 2 && name.startsWith(word.slice(0, 4))) ??
    names.find((name) => distance(word, name) <= (name.length > 6 ? 2 : 1))
  );
}

function misuse(command: CommandName, message: string): Failure {
  return new Failure(`${message}\nFor its options, type: express-uaepass ${command} --help`);
}
