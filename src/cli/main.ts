#!/usr/bin/env node
import { createRequire } from 'node:module';
import { setImmediate, setTimeout } from 'node:timers/promises';
import { failureCode } from '../base/failure-code.js';
import { readArguments } from './arguments.js';
import { EXIT, Failure } from './failure.js';
import { loadEnv } from './settings/load-env.js';

/** Each command loads only what it needs. */
async function main(): Promise<number> {
  const call = readArguments(process.argv.slice(2));
  switch (call.command) {
    case 'help':
      return print(call.text);
    case 'version':
      return print((createRequire(import.meta.url)('../../package.json') as { version: string }).version);
    case 'serve':
      return (await import('./serve/serve.js')).serve(loadEnv(call.flags));
    case 'gateway':
      return (await import('./serve/gateway.js')).gateway(loadEnv(call.flags));
    case 'simulator':
      return (await import('./simulator.js')).runSimulator(call.flags);
    case 'doctor': {
      const env = (await import('./settings/for-doctor.js')).loadEnvForDoctor(call.flags);
      if (call.flags.live) return (await import('./doctor/live/command.js')).runLiveCheck(env, call.flags);
      return (await import('./doctor/doctor.js')).doctor(env);
    }
    case 'token':
      return (await import('./token.js')).printToken(call.flags, call.argument);
    case 'messages':
      return (await import('./messages.js')).printMessages(call.argument);
  }
}

function print(text: string): number {
  console.log(text);
  return EXIT.ok;
}

/** Resolves once the stream has written all that it was given, and has reported any failure. */
async function written(stream: NodeJS.WriteStream): Promise<void> {
  if (stream.writableLength > 0) await new Promise((resolve) => stream.write('', resolve));
  await setImmediate();
}

let outputFailure: string | undefined;
process.stderr.on('error', () => undefined); // There is nowhere left to report it.
process.stdout.on('error', (error) => (outputFailure ??= failureCode(error)));

let exitCode = await main().catch((error: unknown) => {
  if (!(error instanceof Failure)) throw error;
  console.error(error.message);
  return error.exitCode;
});
await written(process.stdout);
// EPIPE is a reader that wanted no more, such as "head". A full disk must not pass for success.
if (outputFailure && outputFailure !== 'EPIPE') {
  console.error(`Standard output cannot be written (${outputFailure}).`);
  exitCode ||= EXIT.failed;
}
await Promise.race([written(process.stderr), setTimeout(1000)]);
// Nothing that is left open, such as a frozen connection, may hold the exit up.
process.exit(exitCode);
