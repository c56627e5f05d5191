#!/usr/bin/env node
import { createRequire } from 'node:module';
import { parseArgs } from 'node:util';
import { EXIT, Failure } from './failure.js';
import { HELP } from './help.js';
import { loadEnv } from './settings/load-env.js';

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
  simulator: {
    options: ['port', 'config', 'like'],
    run: async (values) => (await import('./simulator.js')).runSimulator(values),
  },
  doctor: {
    options: [...SETTINGS, 'live', 'report'],
    run: async (values) => {
      if (values.live)
        return (await import('./doctor/live/command.js')).runLiveCheck(loadEnv(values), values);
      if (values.report !== undefined) throw misuse('--report needs --live.');
      return (await import('./doctor/doctor.js')).doctor(loadEnv(values));
    },
  },
  token: {
    options: SETTINGS,
    takesArgument: true,
    run: async (values, service) => (await import('./token.js')).printToken(loadEnv(values), service),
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
  if (stray) throw misuse(`--${stray} is not an option of ${name}.`);
  if (rest.length > (command.takesArgument ? 1 : 0)) throw misuse('There are too many arguments.');
  return command.run(values, rest[0]);
}

function parse(): ReturnType<typeof parseArgs<{ options: typeof OPTIONS; allowPositionals: true }>> {
  try {
    return parseArgs({ options: OPTIONS, allowPositionals: true });
  } catch (error) {
    throw misuse((error as Error).message);
  }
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
