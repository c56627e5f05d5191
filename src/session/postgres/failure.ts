import { failureCode } from '../../base/failure-code.js';
import { UaePassError } from '../../protocol/error.js';
import { GRANT, TABLE } from './sql.js';

export const NO_TABLE = '42P01';
export const READ_ONLY = '25006';

/** PostgreSQL's own messages are never passed on: they can quote a value. */
const MEANINGS: Record<string, string> = {
  [READ_ONLY]: 'it is read-only, or is a standby',
  '42501': `this user lacks a privilege on ${TABLE}, which "${GRANT}" gives`,
  '08P01': 'the connection was refused or ended, probably by a pooler, whose log says why',
  '28000': 'it does not accept this user from this address, or it requires TLS',
  '28P01': 'the user or the password is wrong',
  '3D000': 'the database does not exist',
  '42703': `${TABLE} lacks a column that it must have`,
  '53100': 'its disk is full',
  '53300': 'it has too many connections',
  '57P01': 'it ended the connection',
  '57P03': 'it is starting or stopping',
};

/** Errors of pg's own, which have no code. */
const DRIVER_ERRORS: [RegExp, string][] = [
  [/does not support SSL/, 'the URL asks for TLS, which the server does not offer'],
  [/password must be/, 'the server asks for a password, and none was given'],
  [/after calling end/, 'the pool has been closed'],
  [/timeout/, 'a time limit of the pool ran out'],
  [/terminated/, 'the connection was lost'],
];

/** The SQLSTATE, if the error is the server's answer. */
export function sqlState(error: unknown): string | undefined {
  const { code, severity } = Object(error) as { code?: unknown; severity?: unknown };
  return severity && typeof code === 'string' ? code : undefined;
}

export function unavailable(reason: string): UaePassError {
  return new UaePassError('store_unavailable', `PostgreSQL failed: ${reason}.`);
}

export function storeErrorOf(error: unknown): UaePassError {
  if (error instanceof UaePassError) return error;
  const state = sqlState(error);
  if (state) return unavailable(`${MEANINGS[state] ?? 'it gave an error'} (SQLSTATE ${state})`);
  const known = DRIVER_ERRORS.find(([pattern]) => pattern.test(String(error)));
  return unavailable(known?.[1] ?? failureCode(error));
}
