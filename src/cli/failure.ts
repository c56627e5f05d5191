import { listProblems, type SettingProblem } from '../base/setting-checks.js';

export const EXIT = { ok: 0, failed: 1, misused: 2 } as const;

const LISTEN_CAUSES: Partial<Record<string, string>> = {
  EADDRINUSE: 'it is in use',
  EACCES: 'this user may not use that port',
  EADDRNOTAVAIL: "that address is not one of this machine's",
  ENOTFOUND: 'that is not an address or a known host name',
  EAI_AGAIN: 'that host name cannot be looked up',
};

const CERTIFICATE_ADVICE =
  'Node does not trust whoever issued the certificate. If that is a private authority, or a proxy that inspects TLS, ' +
  'set NODE_EXTRA_CA_CERTS to its PEM file, in the real environment and not in .env.';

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
  const why = LISTEN_CAUSES[code] ?? code;
  return new Failure(`Cannot listen on ${where}: ${why}. Choose another with ${setting}.`, EXIT.failed);
}

const UNKNOWN_AUTHORITY = /SELF_SIGNED_CERT|UNABLE_TO_VERIFY_LEAF_SIGNATURE|UNABLE_TO_GET_ISSUER_CERT/;

/** Says what to do, if `text` tells of a certificate that Node does not trust and gives no such advice itself. */
export function withCertificateAdvice(text: string): string {
  if (!UNKNOWN_AUTHORITY.test(text) || /NODE_EXTRA_CA_CERTS|_CA_FILE|sslrootcert/.test(text)) return text;
  return `${text} ${CERTIFICATE_ADVICE}`;
}

export const isUnknownAuthority = (text: string): boolean => UNKNOWN_AUTHORITY.test(text);
