import { UaePassError } from '../../protocol/error.js';
import type { User } from '../../protocol/user.js';
import type { AccountChoice } from '../../session/records.js';
import type { AccountId } from '../../session/sign-in.js';
import { awaitHook } from '../request/hooks.js';
import type { Visit } from '../request/visit.js';
import { accountIdFrom, type Accounts, type Credentials } from '../setup/accounts.js';

const MAX_CHOICES = 50;

// The host's hooks, with their answers checked: nonsense admits nobody.

export function accountsOf({ runtime }: Visit): Accounts {
  if (runtime.settings.accounts) return runtime.settings.accounts;
  throw new UaePassError('invalid_settings', 'Set the accounts option.');
}

export async function askMatch(visit: Visit, user: User): Promise<AccountChoice[]> {
  const accounts = accountsOf(visit);
  // Nothing on an SOP1 profile says who the person is.
  if (!accounts.match || user.level === 'SOP1') return [];
  const found = await awaitHook(visit, 'accounts.match', () => accounts.match?.(user));
  if (!Array.isArray(found) || found.length > MAX_CHOICES) {
    throw nonsense('match', `a list of ${MAX_CHOICES} accounts at most`);
  }
  const choices = Array.from(found, (one: unknown) => {
    const { id, label } = Object(one) as Record<string, unknown>;
    if (typeof label !== 'string' || !label.trim()) throw nonsense('match', 'a label with each account');
    return { id: accountIdFrom(id, 'accounts.match'), label: label.slice(0, 200) };
  });
  // An account that matches on two keys is one match.
  return [...new Map(choices.map((choice) => [String(choice.id), choice])).values()];
}

export async function askVerify(
  visit: Visit,
  credentials: Credentials,
  user: User,
): Promise<AccountId | undefined> {
  const id = await awaitHook(visit, 'accounts.verify', () => accountsOf(visit).verify?.(credentials, user));
  return id === undefined || id === null || id === false ? undefined : accountIdFrom(id, 'accounts.verify');
}

export async function askLink(visit: Visit, id: AccountId, user: User): Promise<boolean> {
  const linked = await awaitHook(visit, 'accounts.link', () => accountsOf(visit).link?.(id, user));
  if (typeof linked !== 'boolean') throw nonsense('link', 'true or false');
  return linked;
}

export async function askCreate(visit: Visit, user: User): Promise<AccountId> {
  const id = await awaitHook(visit, 'accounts.create', () => accountsOf(visit).create?.(user));
  return accountIdFrom(id, 'accounts.create');
}

function nonsense(name: string, wanted: string): UaePassError {
  return new UaePassError('internal_error', `accounts.${name} must give ${wanted}.`);
}
