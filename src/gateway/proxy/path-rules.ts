import { hasDotSegment, looseSegments, mayBeginWith } from '../path-spelling.js';
import { RULE_NAMES } from '../rules.js';

/** One entry of `GATEWAY_PATHS`. */
export interface PathRule {
  /** As a browser spells it, with no base path and no slash at the end. It is empty for `/`. */
  prefix: string;
  /** `public` alone, `signed-in` alone, or any of `RULE_NAMES`. */
  names: string[];
}

/** What a request needs: nothing, or a sign-in that passes these of `RULE_NAMES`. */
export type Requirement = 'public' | string[];

const NAMES = ['public', 'signed-in', ...RULE_NAMES];

/** Reads `/public=public,/admin=sop3+nationals`, and adds the default for `/`. Use no rule if there are problems. */
export function parsePathRules(text: string, basePath: string): { rules: PathRule[]; problems: string[] } {
  const rules = new Map<string, PathRule>();
  const problems: string[] = [];
  for (const entry of text.split(',').map((part) => part.trim())) {
    if (!entry) continue;
    const rule = parseEntry(entry, basePath);
    const key = typeof rule === 'string' ? '' : looseSegments(rule.prefix).join('/');
    if (typeof rule === 'string') problems.push(`has "${entry}", ${rule}`);
    else if (rules.has(key)) problems.push(`has "${entry}", whose path has a rule already; keep one of them`);
    else rules.set(key, rule);
  }
  if (!rules.has('')) rules.set('', { prefix: '', names: ['signed-in'] });
  return { rules: [...rules.values()].sort((a, b) => (a.prefix < b.prefix ? -1 : 1)), problems };
}

/** The rule, or what is wrong with it. */
function parseEntry(entry: string, basePath: string): PathRule | string {
  const [, path, list] = /^(\/[^=]*?)\s*=([^=]*)$/.exec(entry) ?? [];
  if (!path || list === undefined) {
    return 'which must be a path, "=" and a rule, as in /admin=sop3+nationals. Put commas between paths';
  }
  // None of these would match what its writer meant, which would leave those paths under a weaker rule.
  if (/[*?#;\\{}<>^$|\p{C}]|\/[/:]|%(?![\da-f]{2})|%(2[35f]|3[bf]|5c|[01].)/iu.test(path)) {
    return 'whose path must be plain, with no pattern or query. A rule covers everything under its path';
  }
  const spelt = path.replace(/[^!-~]+|["`]/g, encodeURI).replace(/\/$/, '');
  const segments = looseSegments(spelt);
  if (hasDotSegment(segments) || segments.some((segment) => !segment || segment !== segment.trim())) {
    return 'whose path must have no dot segment, and no space beside a slash';
  }

  const names = [...new Set(list.split('+').map((name) => name.trim().toLowerCase()))];
  if (!names.every((name) => NAMES.includes(name))) {
    return `which names an unknown rule. The rules are: ${NAMES.join(', ')}`;
  }
  if (names.length > 1 && names.includes('public')) return 'but public combines with no other rule';
  return { prefix: isUnder(spelt, basePath) ? spelt.slice(basePath.length) : spelt, names };
}

/**
 * Gives a function that tells what a path needs. The longest prefix that matches exactly gives the rule. A longer
 * prefix that only some app might see in the path can add to that rule, and can never take from it.
 */
export function requirements(
  rules: readonly PathRule[],
  basePath: string,
): (path: string, segments: readonly string[]) => Requirement {
  // With the base path and without, because a proxy in front may have stripped it.
  const longestFirst = rules
    .flatMap((rule) => [
      { ...rule, prefix: basePath + rule.prefix, whole: true },
      ...(basePath ? [{ ...rule, whole: false }] : []),
    ])
    .map((rule) => ({ ...rule, segments: looseSegments(rule.prefix) }))
    .sort(
      (a, b) => b.segments.length - a.segments.length || b.segments.join().length - a.segments.join().length,
    );

  return (path, segments) => {
    const names: string[] = [];
    for (const rule of longestFirst) {
      // A path that has the base path is matched exactly only by a prefix that has it too.
      const exact = isUnder(path, rule.prefix) && (rule.whole || !isUnder(path, basePath));
      if (exact || mayBeginWith(segments, rule.segments)) names.push(...rule.names);
      if (exact) break;
    }
    const open = names.length > 0 && names.every((name) => name === 'public');
    return open ? 'public' : names.filter((name) => RULE_NAMES.includes(name));
  };
}

function isUnder(path: string, prefix: string): boolean {
  return path === prefix || path.startsWith(`${prefix}/`);
}
