#!/usr/bin/env node
import { createRequire } from 'node:module';
import { parseArgs } from 'node:util';
import { EXIT, Failure } from './failure.js';
import { HELP } from './help.js';
import { loadEnv } from './settings/load-env.js';
import { VARIABLES } from './settings/variables.js';

// Not --env-file: Node takes that one for itself, even after the script's name.
const OPTIONS = {
  environment: { type: 'string' },
  settings: { type: 'string' },
  port: { type: 'string' },
  config: { type: 'string' },
  like: { type: 'string' },
  live: { type: 'boolean' },
  report: { type: 'string' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const;

type Values = ReturnType<typeof parse>['values'];

interface Command {
  options: readonly (keyof Values)[];
  takesArgument?: true;
  run(values: Values, argument: string | undefined): Promise<number>;
}

const SETTINGS = ['environment', 'settings'] as const;

/** Each command loads only what it needs. */
const COMMANDS: Partial<Record<string, Command>> = {
  serve: {
    options: SETTINGS,
    run: async (values) => (await import('./serve/serve.js')).serve(loadEnv(values)),
  },
  gateway: {
    options: SETTINGS,
    run: async (values) => (await import('./serve/gateway.js')).gateway(loadEnv(values)),
  },
  simulator: {
    options: ['port', 'config', 'like'],
    run: async (values) => (await import('./simulator.js')).runSimulator(values),
  },
  doctor: {
    options: [...SETTINGS, 'live', 'report'],
    run: async (values) => {
      if (values.report !== undefined && !values.live) throw misuse('--report needs --live.');
      const env = (await import('./settings/for-doctor.js')).loadEnvForDoctor(values);
      if (values.live) return (await import('./doctor/live/command.js')).runLiveCheck(env, values);
      return (await import('./doctor/doctor.js')).doctor(env);
    },
  },
  token: {
    options: SETTINGS,
    takesArgument: true,
    run: async (values, service) => (await import('./token.js')).printToken(values, service),
  },
  messages: {
    options: [],
    takesArgument: true,
    run: async (_values, whose) => (await import('./messages.js')).printMessages(whose),
  },
};

async function main(): Promise<number> {
  const { values, positionals } = parse();
  const [name, ...rest] = positionals;
  if (values.help ?? name === 'help') return print(HELP);
  if (values.version)
    return print((createRequire(import.meta.url)('../../package.json') as { version: string }).version);

  if (!name) throw misuse('Name a command.');
  const command = Object.hasOwn(COMMANDS, name) && COMMANDS[name];
  if (!command) throw misuse(`${name} is not a command.`);
  const stray = Object.keys(values).find((option) => !command.options.includes(option as keyof Values));
  if (stray) throw flagForVariable() ?? misuse(`--${stray} is not an option of ${name}.`);
  if (rest.length > (command.takesArgument ? 1 : 0)) throw misuse('There are too many arguments.');
  return command.run(values, rest[0]);
}

function parse(): ReturnType<typeof parseArgs<{ options: typeof OPTIONS; allowPositionals: true }>> {
  try {
    return parseArgs({ options: OPTIONS, allowPositionals: true });
  } catch (error) {
    throw flagForVariable() ?? misuse((error as Error).message);
  }
}

/** Says what to type, to someone who gives a setting as a flag, such as `serve --port 8080`. */
function flagForVariable(): Failure | undefined {
  const [name = '', ...words] = process.argv.slice(2).flatMap((word) => word.split(/(?<=^--[\w-]+)=/));
  if (!Object.hasOwn(COMMANDS, name) || !COMMANDS[name]?.options.includes('settings')) return undefined;
  for (const [index, flag] of words.entries()) {
    if (!flag.startsWith('-') || SETTINGS.some((option) => flag === `--${option}`)) continue;
    const bare = flag === '-p' ? 'PORT' : flag.slice(2).toUpperCase().replaceAll('-', '_');
    const variable = [bare, `UAEPASS_${bare}`].find((one) => VARIABLES.has(one));
    if (!variable) continue;
    // Anything but a number may be a secret.
    const line = `${variable}=${/^\d+$/.exec(words[index + 1] ?? '')?.[0] ?? '<value>'}`;
    return new Failure(
      `${flag} is not an option of ${name}. Put ${line} in .env, or type: ${line} express-uaepass ${name}`,
    );
  }
  return undefined;
}

function print(text: string): number {
  console.log(text);
  return EXIT.ok;
}

function misuse(message: string): Failure {
  return new Failure(`${message}\n\n${HELP}`);
}

const exitCode = await main().catch((error: unknown) => {
  if (!(error instanceof Failure)) throw error;
  console.error(error.message);
  return error.exitCode;
});
// Once the output is written, nothing that is left open, such as a frozen connection, may hold the exit up.
process.stderr.write('', () => process.stdout.write('', () => process.exit(exitCode)));
