import { UaePassError } from '../../protocol/error.js';
import type { PendingLink } from '../../session/records.js';
import { localPath } from '../http/return-to.js';
import { loginPath } from '../request/places.js';
import type { Visit } from '../request/visit.js';
import { accountsOf } from './hooks.js';

/** What a pending person may do. Someone with matches chooses among them: a new account would be a duplicate. */
export function waysFor(
  visit: Visit,
  { choices }: Pick<PendingLink, 'choices'>,
): Record<'choose' | 'link' | 'create', boolean> {
  const accounts = accountsOf(visit);
  const choose = choices.length > 0;
  return { choose, link: !choose && !!accounts.verify, create: !choose && !!accounts.create };
}

/** The host's page, or ours. */
export function accountPagePath(visit: Visit): string {
  const { basePath, paths } = visit.runtime;
  return localPath(accountsOf(visit).page, basePath) ?? `${paths.auth}/account`;
}

export function requirePending(visit: Visit): PendingLink {
  const { pending, runtime } = visit;
  // Signing in again is quick, since UAE PASS still knows the person, and it shows how things now stand.
  visit.retry = loginPath(runtime, pending?.place);
  if (pending) return pending;
  throw new UaePassError('link_expired', 'This browser holds no pending person.');
}
