import { listProblems, type SettingProblem } from '../base/setting-checks.js';

export const EXIT = { ok: 0, failed: 1, misused: 2 } as const;

/** Ends a command with a message and no stack trace. */
export class Failure extends Error {
  constructor(
    message: string,
    readonly exitCode: number = EXIT.misused,
  ) {
    super(message);
  }
}

export function stopOn(problems: readonly SettingProblem[]): void {
  if (problems.length > 0) throw new Failure(listProblems(problems));
}

/** What to say when a server cannot listen. `setting` is what chooses its port. */
export function listenFailure(error: unknown, where: string, setting: string): Failure {
  const { code = 'unknown error' } = error as NodeJS.ErrnoException;
  const why = code === 'EADDRINUSE' ? 'it is in use' : code;
  return new Failure(`Cannot listen on ${where}: ${why}. Choose another with ${setting}.`, EXIT.failed);
}
