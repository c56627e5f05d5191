import { z } from 'zod';
import { hook, text } from '../../base/setting-checks.js';
import { UaePassError } from '../../protocol/error.js';
import type { User } from '../../protocol/user.js';
import type { AccountChoice } from '../../session/store.js';
import type { AccountId } from '../../session/sign-in.js';

type Answer<T> = T | Promise<T>;
type None = undefined | null;

export interface Credentials {
  username: string;
  password: string;
}

/** Functions over your own table of accounts. Each may throw a `UaePassError` to show that refusal. */
export interface Accounts {
  /** The account that is linked to `user.uuid`, if any. Also the place to refresh its attributes. */
  find(user: User): Answer<AccountId | None>;
  /** Links the two in one atomic step. False if either is linked already: never overwrite. */
  link?(id: AccountId, user: User): Answer<boolean>;
  /** Automatic linking: the accounts that match on a key that you verified yourself. Never called for SOP1. */
  match?(user: User): Answer<readonly AccountChoice[]>;
  /** Manual linking: the account that these credentials open, if any. Your own lockout belongs here. */
  verify?(credentials: Credentials, user: User): Answer<AccountId | None>;
  /** Sign-up: makes the account and its link in one step. */
  create?(user: User): Answer<AccountId>;
  /** The path of your own page, in place of ours. See `req.uaePass.pending`. */
  page?: string;
}

const fn = hook<unknown>();

const shape = z.strictObject(
  {
    find: fn,
    link: fn.optional(),
    match: fn.optional(),
    verify: fn.optional(),
    create: fn.optional(),
    page: text.optional(),
  },
  'must be an object with a find function',
);

/** The application's object is kept as it is, since its methods may use `this`. */
export const accountsSchema = z.custom<Accounts>().superRefine((accounts, context) => {
  // An instance of a class has fields of its own; in a plain object, an unknown key is a misspelt hook.
  const plain = Object.getPrototypeOf(Object(accounts)) === Object.prototype;
  const { data, error } = (plain ? shape : shape.loose()).safeParse(accounts);
  for (const issue of error?.issues ?? []) context.addIssue({ ...issue });
  if (data && !data.link && (data.match ?? data.verify ?? (data.page && !data.create))) {
    context.addIssue({
      code: 'custom',
      path: ['link'],
      message: 'is required with match, verify or a page of your own',
    });
  }
});

/** An id as a hook gave it. Anything else is the application's fault, and lets nobody in. */
export function accountIdFrom(value: unknown, source: string): AccountId {
  if ((typeof value === 'string' && value !== '') || Number.isSafeInteger(value)) return value as AccountId;
  const given = value === null ? 'null' : typeof value;
  throw new UaePassError(
    'internal_error',
    `${source} gave no usable account id (${given}). Give text or a whole number.`,
  );
}
