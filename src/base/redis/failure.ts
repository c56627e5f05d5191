import { failureCode } from '../failure-code.js';

/** Its message holds no URL, key or value, so it is safe to log. */
export class RedisUnavailable extends Error {}

export class RedisTimeout extends RedisUnavailable {
  constructor(ms: number) {
    super(`no reply within ${ms} ms`);
  }
}

/** Replies whose first word alone would not say what to change. */
const EXPLAINED = [
  [/^ERR SELECT is not allowed/, 'a Cluster has only database 0'],
  [/^ERR (AUTH|Client sent AUTH)/, 'a password was given, and the server has none'],
  [/^ERR max number of clients/, 'it has reached its limit of clients'],
] as const;

/** Redis begins its own errors with a word such as WRONGPASS, OOM or READONLY. A lost connection has none. */
export function replyWord(error: unknown): string | undefined {
  if (!(error instanceof Error) || error instanceof RedisUnavailable) return undefined;
  // Before version 7, an error inside a script is wrapped in another.
  return /^(?:ERR Error running script.*? -)?([A-Z]{3,}) /.exec(error.message)?.[1];
}

/** The server works, but this command is forbidden or unknown to it. */
export function isRefusal(error: unknown): boolean {
  return ['NOPERM', 'ERR'].includes(replyWord(error) ?? '') && !explain(error);
}

function explain(error: unknown): string | undefined {
  return EXPLAINED.find(([text]) => error instanceof Error && text.test(error.message))?.[1];
}

/** The rest of a reply may quote a value, so it is left out. */
export function unavailable(error: unknown, command?: string): RedisUnavailable {
  if (error instanceof RedisUnavailable) return error;
  const word = replyWord(error);
  const named = word && command && isRefusal(error) ? `${word} for ${command}` : word;
  return new RedisUnavailable(explain(error) ?? named ?? failureCode(error));
}
