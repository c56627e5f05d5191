import { type EntryRules, UaePassError } from '../index.js';

const RULES = new Map<string, EntryRules>([
  ['sop2', { minLevel: 'SOP2' }],
  ['sop3', { minLevel: 'SOP3' }],
  ['no-visitors', { visitors: false }],
  ['nationals', { nationalsOnly: true }],
]);

/** The rules that a path such as `/sop3/nationals` adds. A misspelt one must let nobody in, so it throws. */
export function rulesIn(path: string): EntryRules | undefined {
  if (path === '' || path === '/') return undefined;
  // Sorted, so that sop3 overrides sop2 and never the other way.
  const names = path.replace(/\/$/, '').split('/').slice(1).sort();
  return Object.assign({}, ...names.map((name) => RULES.get(name) ?? unknownRule())) as EntryRules;
}

function unknownRule(): never {
  const known = [...RULES.keys()].join(', ');
  throw new UaePassError('invalid_settings', `The proxy asked for an unknown rule. The rules are: ${known}.`);
}
