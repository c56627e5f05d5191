import { UaePassError } from '../../protocol/error.js';
import type { PendingLink } from '../../session/store.js';
import { localPath } from '../http/return-to.js';
import { loginPath } from '../request/urls.js';
import type { RequestState } from '../request/request-state.js';
import { accountsOf } from './hooks.js';

/** What a pending person may do. Someone with matches chooses among them: a new account would be a duplicate. */
export function offersFor(
  request: RequestState,
  { choices }: Pick<PendingLink, 'choices'>,
): Record<'choose' | 'link' | 'create', boolean> {
  const accounts = accountsOf(request);
  const choose = choices.length > 0;
  return { choose, link: !choose && !!accounts.verify, create: !choose && !!accounts.create };
}

/** The application's page, or ours. */
export function accountPagePath(request: RequestState): string {
  const { basePath, paths } = request.runtime;
  return localPath(accountsOf(request).page, basePath) ?? `${paths.auth}/account`;
}

export function requirePending(request: RequestState): PendingLink {
  const { pending, runtime } = request;
  // Signing in again is quick, since UAE PASS still knows the person, and it shows how things now stand.
  request.retry = loginPath(runtime, pending?.place);
  if (pending) return pending;
  throw new UaePassError('link_expired', 'This browser holds no pending person.');
}
