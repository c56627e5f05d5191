#!/usr/bin/env node
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { parseArgs } from 'node:util';
import { readEnvFile } from './env-file.js';
import { EXIT, Failure, stopOn } from './failure.js';
import { HELP } from './help.js';
import { type Env, misspelt } from './variables.js';

// Not --env-file: Node takes that one for itself, even after the script's name.
const OPTIONS = {
  environment: { type: 'string' },
  settings: { type: 'string' },
  port: { type: 'string' },
  config: { type: 'string' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const;

async function main(): Promise<number> {
  const { values, positionals } = parse();
  const [command, ...rest] = positionals;
  if (values.help ?? command === 'help') return print(HELP);
  if (values.version)
    return print((createRequire(import.meta.url)('../../package.json') as { version: string }).version);

  const allowed = command === 'simulator' ? ['port', 'config'] : ['environment', 'settings'];
  const stray = Object.keys(values).find((option) => !allowed.includes(option));
  if (command && stray) throw misuse(`--${stray} is not an option of ${command}.`);
  if (rest.length > (command === 'token' ? 1 : 0)) throw misuse('There are too many arguments.');

  // Each command loads only what it needs.
  switch (command) {
    case 'serve':
      return (await import('./serve.js')).serve(loadEnv(values));
    case 'simulator':
      return (await import('./simulator.js')).runSimulator(values);
    case 'doctor':
      return (await import('./doctor/doctor.js')).doctor(loadEnv(values));
    case 'token':
      return (await import('./token.js')).printToken(loadEnv(values), rest[0]);
    default:
      throw misuse(command ? `${command} is not a command.` : 'Name a command.');
  }
}

function parse(): ReturnType<typeof parseArgs<{ options: typeof OPTIONS; allowPositionals: true }>> {
  try {
    return parseArgs({ options: OPTIONS, allowPositionals: true });
  } catch (error) {
    throw misuse((error as Error).message);
  }
}

/** The file goes into the process's own environment, where the HTTP client looks for HTTPS_PROXY. */
function loadEnv({ environment, settings }: { environment?: string; settings?: string }): Env {
  const file = settings !== undefined || existsSync('.env') ? readEnvFile(settings ?? '.env') : {};
  stopOn(misspelt(Object.keys(file)));
  for (const [name, value] of Object.entries(file)) process.env[name] ||= value;
  return { ...process.env, ...(environment && { UAEPASS_ENV: environment }) };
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
