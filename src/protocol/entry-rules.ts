import { z } from 'zod';
import { oneOf } from '../base/setting-checks.js';
import { SCOPES } from './environments.js';
import { UaePassError } from './error.js';
import { type Claims, isSaidToBeResident, type Level, LEVELS, type User } from './user.js';

/** Who may enter. A route's rules add to the app's; they cannot loosen them. */
export interface EntryRules {
  /** Default `SOP1`, which is anyone with an account. */
  minLevel?: Level;
  /** Default true. */
  visitors?: boolean;
  /** Verified UAE nationals only. Default false. */
  nationalsOnly?: boolean;
}

export const entryRulesShape = {
  minLevel: oneOf(LEVELS).optional(),
  visitors: z.boolean('must be true or false').optional(),
  nationalsOnly: z.boolean('must be true or false').optional(),
};

export function hasRules({ minLevel, visitors, nationalsOnly }: EntryRules): boolean {
  return [minLevel, visitors, nationalsOnly].some((rule) => rule !== undefined);
}

/** Why a person may not enter, if they may not. What an upgrade cannot mend is said first. */
export function refusalFor(
  { user, claims }: { user: User; claims: Claims },
  rules: EntryRules,
): UaePassError | undefined {
  // The nationality on an SOP1 account is the person's own word.
  if (rules.nationalsOnly && (user.nationality !== 'ARE' || user.level === 'SOP1' || user.isVisitor)) {
    return new UaePassError('nationals_only', 'The person is not a verified UAE national.');
  }
  if (rules.visitors === false && user.isVisitor) {
    return new UaePassError('visitors_not_allowed', 'The person is a visitor.');
  }
  // Nothing else marks an SOP1 visitor, and the person can take its scope off the authorize URL.
  if (rules.visitors === false && user.level === 'SOP1' && !isSaidToBeResident(claims)) {
    return new UaePassError(
      'level_too_low',
      'The account is SOP1 with no profileType, so it may be a visitor.',
    );
  }
  if (rules.minLevel && LEVELS.indexOf(user.level) < LEVELS.indexOf(rules.minLevel)) {
    return new UaePassError('level_too_low', `The account is ${user.level}; ${rules.minLevel} is needed.`);
  }
  return undefined;
}

/** The least scope under which the app's rules can be enforced. */
export function scopeFor({ visitors = true, nationalsOnly, minLevel = 'SOP1' }: EntryRules): string {
  if (nationalsOnly) return SCOPES.general;
  if (visitors) return Object.values(SCOPES).join(' ');
  // Nothing but profileType tells an SOP1 visitor from an SOP1 resident.
  return minLevel === 'SOP1' ? `${SCOPES.general} ${SCOPES.profileType}` : SCOPES.general;
}
