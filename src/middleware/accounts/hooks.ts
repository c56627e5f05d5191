import { UaePassError } from '../../protocol/error.js';
import type { User } from '../../protocol/user.js';
import type { AccountChoice } from '../../session/store.js';
import type { AccountId } from '../../session/sign-in.js';
import { awaitHook } from '../request/hooks.js';
import type { RequestState } from '../request/request-state.js';
import { accountIdFrom, type Accounts, type Credentials } from '../setup/accounts.js';

const MAX_CHOICES = 50;

// The application's hooks, with their answers checked: a bad answer lets nobody in.

export function accountsOf({ runtime }: RequestState): Accounts {
  if (runtime.settings.accounts) return runtime.settings.accounts;
  throw new UaePassError('invalid_settings', 'Set the accounts option.');
}

export async function callMatch(request: RequestState, user: User): Promise<AccountChoice[]> {
  const accounts = accountsOf(request);
  // Nothing on an SOP1 profile says who the person is.
  if (!accounts.match || user.level === 'SOP1') return [];
  const found = await awaitHook(request, 'accounts.match', () => accounts.match?.(user));
  if (!Array.isArray(found) || found.length > MAX_CHOICES) {
    throw badAnswer('match', `a list of ${MAX_CHOICES} accounts at most`);
  }
  const choices = Array.from(found, (one: unknown) => {
    const { id, label } = Object(one) as Record<string, unknown>;
    if (typeof label !== 'string' || !label.trim()) throw badAnswer('match', 'a label with each account');
    return { id: accountIdFrom(id, 'accounts.match'), label: label.slice(0, 200) };
  });
  // An account that matches on two keys is one match.
  return [...new Map(choices.map((choice) => [String(choice.id), choice])).values()];
}

export async function callVerify(
  request: RequestState,
  credentials: Credentials,
  user: User,
): Promise<AccountId | undefined> {
  const id = await awaitHook(request, 'accounts.verify', () =>
    accountsOf(request).verify?.(credentials, user),
  );
  return id === undefined || id === null || id === false ? undefined : accountIdFrom(id, 'accounts.verify');
}

export async function callLink(request: RequestState, id: AccountId, user: User): Promise<boolean> {
  const linked = await awaitHook(request, 'accounts.link', () => accountsOf(request).link?.(id, user));
  if (typeof linked !== 'boolean') throw badAnswer('link', 'true or false');
  return linked;
}

export async function callCreate(request: RequestState, user: User): Promise<AccountId> {
  const id = await awaitHook(request, 'accounts.create', () => accountsOf(request).create?.(user));
  return accountIdFrom(id, 'accounts.create');
}

function badAnswer(name: string, wanted: string): UaePassError {
  return new UaePassError('internal_error', `accounts.${name} must give ${wanted}.`);
}
