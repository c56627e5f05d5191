import { failureCode } from '../../base/failure-code.js';
import { isErrorCode, UaePassError } from '../../protocol/error.js';
import { noStore } from '../http/reply.js';
import { queryOf, single } from '../http/request-kind.js';
import { localPath } from '../http/return-to.js';
import { emitError, referenceOf } from '../request/events.js';
import type { Visit } from '../request/visit.js';
import { sendPlainPage } from './plain-page.js';
import { problemPage } from './problem-page.js';

/** Logs a refusal and answers it: a page for a person, JSON for a program. Anything thrown ends here. */
export async function refuse(visit: Visit, thrown: unknown, as: { page: boolean }): Promise<void> {
  const error = thrown instanceof UaePassError ? thrown : unexpected(thrown);
  emitError(visit, error);
  if (visit.res.headersSent) return;
  const { res } = visit;
  noStore(res.status(error.status));
  if (error.status === 503) res.setHeader('Retry-After', '5');
  if (as.page) await showPage(visit, error);
  else res.json({ error: error.code, reference: referenceOf(visit) });
}

export function unexpected(cause: unknown, where = 'The request'): UaePassError {
  return new UaePassError('internal_error', `${where} threw ${failureCode(cause)}.`, { cause });
}

/** GET /auth/problem: a refusal page again, in the other language. Nothing new has happened: no event, and status 200. */
export async function showProblemAgain(visit: Visit): Promise<void> {
  const query = queryOf(visit.req);
  const reason = single(query, 'reason');
  visit.reference = /^[\da-f-]{8,40}$/i.exec(single(query, 'reference') ?? '')?.[0];
  visit.retry = localPath(single(query, 'retry'), visit.runtime.basePath);
  await showPage(visit, new UaePassError(isErrorCode(reason) ? reason : 'attempt_expired', 'See the log.'));
}

async function showPage(visit: Visit, error: UaePassError): Promise<void> {
  const { runtime, req, res } = visit;
  const page = problemPage(visit, error);
  try {
    if (runtime.settings.onError) {
      // A bare next() from the hook must not carry a refused request on to the guarded route.
      const next = (passed?: unknown): void => visit.next(passed instanceof Error ? passed : error);
      await runtime.settings.onError(Object.assign(error, { page }), req, res, next);
      return;
    }
  } catch (thrown) {
    emitError(visit, unexpected(thrown, 'onError'));
  }
  if (!res.headersSent) sendPlainPage(res, page, runtime.formAction);
}
