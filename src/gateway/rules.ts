import type { EntryRules } from '../index.js';

/** What a check's URL, or `GATEWAY_PATHS`, can ask of a person beyond being signed in. */
const RULES = new Map<string, EntryRules>([
  ['sop2', { minLevel: 'SOP2' }],
  ['sop3', { minLevel: 'SOP3' }],
  ['no-visitors', { visitors: false }],
  ['nationals', { nationalsOnly: true }],
]);

export const RULE_NAMES = [...RULES.keys()];

/** All the named rules as one, or `undefined` for none. The caller has checked the names. */
export function entryRulesOf(names: readonly string[]): EntryRules | undefined {
  if (names.length === 0) return undefined;
  // Sorted, so that sop3 overrides sop2 and never the other way.
  return Object.assign({}, ...names.toSorted().map((name) => RULES.get(name))) as EntryRules;
}
