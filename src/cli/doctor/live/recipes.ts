import { SCOPES } from '../../../protocol/environments.js';
import { TOKEN_REQUESTS } from '../../../protocol/options.js';
import type { Recipe, Run, Script, StepName, Verdict } from './run.js';
import { trial, type Trial } from './trial.js';

/** Each style with PKCE and without, and one change of scope. */
const MOST_SIGN_INS = 7;

export interface WayIn extends Trial {
  recipe: Recipe;
  token: string;
}

/** Signs in as the settings say, and failing that in other ways. Every later answer is a comparison with this one. */
export async function* findWayIn(run: Run, configured: Recipe): Script<WayIn | undefined> {
  let recipe: Recipe | undefined = configured;
  while (recipe && run.trials.length < MOST_SIGN_INS) {
    const result: Trial = yield* recordedTrial(run, 'signIn', recipe);
    if (result.token) return { ...result, recipe, token: result.token };
    if (result.answer && result.verdict !== 'silent') {
      const advice = result.verdict === 'client-refused' ? ' Check UAEPASS_CLIENT_SECRET.' : '';
      run.notes.add(`A ${recipe.style} token request was refused with ${result.answer.summary}.${advice}`);
    }
    recipe = alternatives(recipe, result.verdict).find((next) => verdictsOn(run, next).length === 0);
  }
  return undefined;
}

function alternatives(recipe: Recipe, verdict: Verdict): Recipe[] {
  const inEachStyle = (pkce: boolean): Recipe[] =>
    TOKEN_REQUESTS.map((style) => ({ ...recipe, style, pkce }));
  switch (verdict) {
    case 'scope-refused':
      return [{ ...recipe, scope: SCOPES.general }];
    case 'authorize-refused':
      return [{ ...recipe, pkce: !recipe.pkce }];
    case 'refused':
    case 'doubtful':
      return [...inEachStyle(recipe.pkce), ...inEachStyle(!recipe.pkce)];
    case 'silent':
      return inEachStyle(recipe.pkce);
    default:
      return [];
  }
}

/**
 * Whether a recipe works, when one that differs from it in one thing does. A verdict in `doubts` could have
 * another cause, so it counts only when it comes twice.
 */
export async function* settle(
  run: Run,
  { step, recipe, doubts }: { step: StepName; recipe: Recipe; doubts: Verdict[] },
): Script<boolean | null | 'stopped'> {
  for (;;) {
    const seen = verdictsOn(run, recipe);
    if (seen.includes('worked')) return true;
    if (seen.includes('refused') || seen.includes('client-refused')) return false;
    if (seen.includes('stopped')) return 'stopped';
    if (seen.length >= 2) return seen.every((verdict) => doubts.includes(verdict)) ? false : null;
    yield* recordedTrial(run, step, recipe);
  }
}

async function* recordedTrial(run: Run, step: StepName, recipe: Recipe): Script<Trial> {
  const result = yield* trial(run, step, recipe);
  run.trials.push({ ...recipe, verdict: result.verdict });
  return result;
}

function verdictsOn({ trials }: Run, { style, pkce, scope }: Recipe): Verdict[] {
  return trials
    .filter((tried) => tried.style === style && tried.pkce === pkce && tried.scope === scope)
    .map(({ verdict }) => verdict);
}
