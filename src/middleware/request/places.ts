import { UaePassError } from '../../protocol/error.js';
import { pathOf } from '../http/request-kind.js';
import { isTooLong, localPath, safeReturnTo, withReturnTo } from '../http/return-to.js';
import type { Runtime } from '../setup/runtime.js';
import { emitError } from './events.js';
import type { Visit } from './visit.js';

/** Somewhere safe to send the person later. A link that is dropped only for its size gets an event. */
export function placeFor(visit: Visit, value: unknown): string | undefined {
  const { basePath, bounds } = visit.runtime;
  const place = safeReturnTo(value, basePath, bounds);
  if (!place && isTooLong(value, basePath, bounds)) {
    emitError(visit, new UaePassError('return_to_dropped', 'The link to return to is too long to keep.'));
  }
  return place;
}

export function loginPath({ paths }: Runtime, place?: string): string {
  return withReturnTo(`${paths.auth}/login`, place);
}

/** Where a signed-out person is sent: the host's own page if it has one, unless that is the page being guarded. */
export function signInPath({ runtime, req }: Visit, place?: string): string {
  const { signInPage, basePath } = runtime;
  const here = signInPage && localPath(pathOf(req), basePath) === signInPage.replace(/\?.*/, '');
  return signInPage && !here ? withReturnTo(signInPage, place) : loginPath(runtime, place);
}
