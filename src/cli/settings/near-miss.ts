import type { SettingProblem } from '../../base/setting-checks.js';
import { ENTRY_RULES, SECRETS, VARIABLES } from './variables.js';

/** Other programs' REDIS_PASSWORD and REDIS_TLS are a word away from these, and mean something else. */
const RARE = /^REDIS_(TLS|SENTINEL)_/;

const isKnown = (name: string): boolean => VARIABLES.has(name) || SECRETS.includes(name);
const lettersOf = (name: string): string => name.toUpperCase().replace(/[^A-Z\d]/g, '');

/** Whether a name can only have been meant for us. */
export const isOurs = (name: string): boolean =>
  /^(UAE[_.-]?PASS|GATEWAY[_.-]?(PATH|RULE))/i.test(name) || VARIABLES.has(name.toUpperCase());

/** A misspelt rule would otherwise be dropped in silence, and let in people whom it was meant to keep out. */
export function misspelt(names: readonly string[]): SettingProblem[] {
  return names
    .filter((name) => isOurs(name) && !isKnown(name))
    .map((setting) => {
      const meant = likelyMeaning(setting, []);
      const advice = meant ? `did you mean ${meant}?` : '.env.example lists them.';
      return { setting, message: `is not a known variable; ${advice}` };
    });
}

/** Names that may be another program's, but look like one of ours that is not set. */
export function nearMisses(names: readonly string[]): SettingProblem[] {
  return names.flatMap((setting) => {
    const meant = !isOurs(setting) && !isKnown(setting.toUpperCase()) && likelyMeaning(setting, names);
    return meant ? [{ setting, message: `is ignored; did you mean ${meant}?` }] : [];
  });
}

function likelyMeaning(name: string, set: readonly string[]): string | undefined {
  const letters = lettersOf(name);
  const given = set.filter(isKnown).flatMap((one) => [one, `${one}_FILE`, one.replace(/_FILE$/, '')]);
  const unset = [...VARIABLES].filter((known) => !given.includes(known));
  const within = (slips: number) => (known: string) =>
    known.length > 7 * slips && distance(letters, lettersOf(known)) <= slips;
  return (
    unset.find(within(0)) ??
    unset.find(within(1)) ??
    unset.find((known) => letters === `UAEPASS${lettersOf(known)}`) ??
    ENTRY_RULES.find((known) => `UAEPASS${letters}` === lettersOf(known)) ??
    unset.find(within(2)) ??
    unset.find((known) => !RARE.test(known) && isOneWordOut(name.toUpperCase().split('_'), known.split('_')))
  );
}

/** As OPENSPP_BASE_URL is from OPENSPP_URL, or SESSION_IDLE_SECONDS from SESSION_IDLE_MINUTES. */
function isOneWordOut(words: string[], known: string[]): boolean {
  const [short, long] = words.length < known.length ? [words, known] : [known, words];
  if (short.length < 2 || long.length > short.length + 1 || words[0] !== known[0]) return false;
  if (long.length > short.length) return short.every((word) => long.includes(word));
  return short.length > 2 && words.slice(0, -1).join() === known.slice(0, -1).join();
}

/** How many letters must be added, dropped, changed or swapped. */
export function distance(a: string, b: string): number {
  const width = b.length + 1;
  const costs: number[] = [];
  const at = (i: number, j: number): number => costs[i * width + j] ?? 0;
  for (let i = 0; i <= a.length; i++) {
    for (let j = 0; j <= b.length; j++) {
      const swap = i > 1 && j > 1 && a[i - 1] !== b[j - 1] && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const change = swap ? at(i - 2, j - 2) + 1 : at(i - 1, j - 1) + Number(a[i - 1] !== b[j - 1]);
      costs.push(i && j ? Math.min(change, at(i - 1, j) + 1, at(i, j - 1) + 1) : i + j);
    }
  }
  return at(a.length, b.length);
}
