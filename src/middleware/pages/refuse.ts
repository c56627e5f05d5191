import { once } from 'node:events';
import { isErrorCode, UaePassError } from '../../protocol/error.js';
import { noStore } from '../http/reply.js';
import { queryOf, single } from '../http/request-kind.js';
import { localPath } from '../http/return-to.js';
import { emitError, referenceOf } from '../request/events.js';
import { awaitHook, unexpected } from '../request/hooks.js';
import type { RequestState } from '../request/request-state.js';
import { sendProblemPage } from './built-in-page.js';
import { problemPage } from './problem-page.js';

/** Logs a refusal and answers it: a page for a person, JSON for a program. Anything thrown ends here. */
export async function refuse(request: RequestState, thrown: unknown, as: { page: boolean }): Promise<void> {
  const error = thrown instanceof UaePassError ? thrown : unexpected(thrown);
  emitError(request, error);
  if (request.res.headersSent) return;
  const { res } = request;
  noStore(res.status(error.status));
  if (error.status === 503) res.setHeader('Retry-After', '5');
  if (as.page) await showPage(request, error);
  else res.json({ error: error.code, reference: referenceOf(request) });
}

/** GET /auth/problem: a refusal page again, in the other language. Nothing new has happened: no event, and status 200. */
export async function showProblemAgain(request: RequestState): Promise<void> {
  const query = queryOf(request.req);
  const reason = single(query, 'reason');
  request.reference = /^[\da-f-]{8,40}$/i.exec(single(query, 'reference') ?? '')?.[0];
  const retry = localPath(single(query, 'retry'), request.runtime.basePath);
  // Anyone can make this link, so it never offers to end the sessions in other browsers.
  // The page for sign_in_required has no button that tries again.
  request.retry = reason === 'sign_in_required' ? retry : retry?.replace(/(?<=\/logout)-everywhere.*/, '');
  await showPage(request, new UaePassError(isErrorCode(reason) ? reason : 'attempt_expired', 'See the log.'));
}

async function showPage(request: RequestState, error: UaePassError): Promise<void> {
  const { onError } = request.runtime.settings;
  const { req, res } = request;
  const page = problemPage(request, error);
  if (!onError) return sendProblemPage(request, page);

  // A bare next() from the hook must not carry a refused request on to the guarded route.
  const next = (passed?: unknown): void => request.next(passed instanceof Error ? passed : error);
  try {
    await awaitHook(request, 'onError', async () => {
      await onError(Object.assign(error, { page }), req, res, next);
      // res.render() answers later, and a hook that has forgotten a case never does.
      if (!res.headersSent && !res.destroyed) await once(res, 'close');
    });
  } catch (thrown) {
    emitError(request, thrown as UaePassError);
    if (!res.headersSent) sendProblemPage(request, page);
  }
}

/** For a method that answers the request. Express 5 passes a handler's rejection on; in Express 4 it would hang. */
export function forwardErrorsOnExpress4({ req }: RequestState, answering: Promise<void>): Promise<void> {
  const express4 = 'del' in req.app;
  return express4 ? answering.catch((error: unknown) => req.next?.(error)) : answering;
}
