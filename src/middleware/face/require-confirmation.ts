import { z } from 'zod';
import { UaePassError } from '../../protocol/error.js';
import { checked } from '../../protocol/options.js';
import { ATTEMPT_MS } from '../http/attempts.js';
import { type Guard, guard } from '../http/guard.js';
import { noStore } from '../http/reply.js';
import { isBackground, queryOf, single } from '../http/request-kind.js';
import { safeReturnTo } from '../http/return-to.js';
import { refuse } from '../pages/refuse.js';
import { emit } from '../request/events.js';
import { type RequestState, RequestStateHolder } from '../request/request-state.js';
import { actionName, isConfirmed } from './attempts.js';

/**
 * Lets a request through once for each passed face check of this action, and sets `req.uaePass.confirmation`.
 *
 * @example
 * app.post('/close', (req) => req.uaePass.confirmWithFace({ action: 'close', data: 7, returnTo: '/closed' }));
 * app.get('/closed', requireConfirmation('close'), (req, res) => res.json(req.uaePass.confirmation));
 */
export function requireConfirmation(action: string): Guard {
  checked(z.object({ action: actionName }), { action });
  return guard(async (req, res, next) => {
    const request = RequestStateHolder.of(req, next);
    noStore(res);
    try {
      await takeConfirmation(request, action);
    } catch (error) {
      return refuse(request, error, { page: !isBackground(req) });
    }
    next();
  });
}

async function takeConfirmation(request: RequestState, action: string): Promise<void> {
  const { runtime, req, res, signIn } = request;
  const found = runtime.attempts.find(req, single(queryOf(req), 'confirmation'));
  const held = found?.status === 'live' ? found.attempt : undefined;
  const fits = isConfirmed(held) && held.action === action && held.signInId === signIn?.id;
  request.retry = safeReturnTo(req.originalUrl, runtime.basePath, runtime.redirectRules);
  if (fits && held.recordsId !== runtime.storeId) {
    const message = 'Another process holds the confirmation, and may have used it. Set postgres or redisUrl.';
    throw new UaePassError('confirmation_expired', message);
  }
  // `useOnce` is atomic across requests and processes, and outlives every cookie that could repeat it.
  if (
    !fits ||
    req.method !== 'GET' ||
    isBackground(req) ||
    !(await runtime.sessions.store.useOnce(held.state, ATTEMPT_MS))
  ) {
    throw new UaePassError('confirmation_expired', 'No unused confirmation of this action is held.');
  }
  runtime.attempts.markUsed(held);
  runtime.attempts.remove(req, res, held);
  request.confirmation = { action, data: held.data };
  emit(request, { type: 'confirmation', method: 'face', action });
}
