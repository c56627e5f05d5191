import { UaePassError } from '../../protocol/error.js';
import { pathOf } from '../http/request-kind.js';
import { isTooLong, localPath, safeReturnTo, withReturnTo } from '../http/return-to.js';
import type { Runtime } from '../setup/runtime.js';
import { emitError } from './events.js';
import type { RequestState } from './request-state.js';

/** Somewhere safe to send the person later. A link that is dropped only for its size gets an event. */
export function checkedReturnTo(request: RequestState, value: unknown): string | undefined {
  const { basePath, redirectRules } = request.runtime;
  const returnTo = safeReturnTo(value, basePath, redirectRules);
  if (!returnTo && isTooLong(value, basePath, redirectRules)) {
    emitError(request, new UaePassError('return_to_dropped', 'The link to return to is too long to keep.'));
  }
  return returnTo;
}

export function loginPath({ paths }: Runtime, returnTo?: string): string {
  return withReturnTo(`${paths.auth}/login`, returnTo);
}

/** Where a signed-out person is sent: the application's own page if it has one, unless that is the page being guarded. */
export function signInPath({ runtime, req }: RequestState, returnTo?: string): string {
  const { signInPage, basePath } = runtime;
  const here = signInPage && localPath(pathOf(req), basePath) === signInPage.replace(/\?.*/, '');
  return signInPage && !here ? withReturnTo(signInPage, returnTo) : loginPath(runtime, returnTo);
}
