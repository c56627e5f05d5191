import type { JsonObject } from '../../../base/json-object.js';
import { UaePassError } from '../../../protocol/error.js';
import { TOKEN_REQUESTS } from '../../../protocol/options.js';
import { parseUser, type User } from '../../../protocol/user.js';
import { claimsOf, learnFromToken } from './first-token.js';
import { findWayIn, settle } from './recipes.js';
import { configuredRecipe, type Errand, type Recipe, type Return, type Run, type Script } from './run.js';
import { authorize, isOutage, isPlainCancel, trial, wasRefused } from './trial.js';

/** Past the 10 seconds that UAE PASS documents. */
export const LATE_SECONDS = 12;

/**
 * The whole check. After the first approval, UAE PASS's own session gives more codes unasked. So sign-out comes
 * late, and the cancel after it, when UAE PASS shows its page again.
 */
export async function* script(run: Run): Script {
  const configured = await configuredRecipe(run);
  const way = yield* findWayIn(run, configured);
  if (way) {
    const claims = await learnFromToken(run, way, configured);
    yield* otherStyles(run, way.recipe);
    yield* pkce(run, way.recipe);
    yield* lateCode(run, way.recipe);
    if (run.runtime.faceClient && claims) yield* face(run, way.recipe, claims);
  }
  yield* signOut(run);
  yield* cancel(run, way?.recipe ?? configured, { proven: !!way });
}

async function* otherStyles(run: Run, recipe: Recipe): Script {
  for (const style of TOKEN_REQUESTS) {
    const works = yield* settle(run, { step: 'styles', recipe: { ...recipe, style }, doubts: ['doubtful'] });
    if (works === 'stopped') return;
    run.report.tokenRequests[style] = works;
  }
}

async function* pkce(run: Run, working: Recipe): Script {
  const recipe = { ...working, pkce: true };
  const accepted = yield* settle(run, { step: 'pkce', recipe, doubts: ['doubtful', 'authorize-refused'] });
  if (accepted === 'stopped') return;
  run.report.pkceAccepted = accepted;
  if (!accepted) return;
  const { answer } = yield* trial(run, 'pkce', recipe, { wrongVerifier: true });
  run.report.pkceEnforced = wasRefused(answer);
}

async function* lateCode(run: Run, recipe: Recipe): Script {
  const { answer } = yield* trial(run, 'late', recipe, { holdMs: LATE_SECONDS * 1000 });
  if (!answer || wasRefused(answer) === null) return;
  run.report.lateCode = { status: answer.status, ...(answer.error && { error: answer.error }) };
}

async function* face(run: Run, recipe: Recipe, claims: JsonObject): Script {
  const user = userIn(claims);
  const username = user && usernameOf(user);
  if (!username) return void run.notes.add('The face check needs a verified account, at SOP2 or above.');
  const { token, answer } = yield* trial(run, 'face', recipe, { username });
  if (answer && !token) run.notes.add(`The face client got no token: ${answer.summary}.`);
  const scanned = token ? userIn(await claimsOf(run, token)) : undefined;
  if (!scanned) return;
  if (scanned.uuid === user.uuid) run.report.faceSameUuid = true;
  else if (usernameOf(scanned) === username) run.report.faceSameUuid = false;
  else run.notes.add('The face check seems to have been made by another person.');
}

function userIn(claims: JsonObject | undefined): User | undefined {
  try {
    return claims && parseUser(claims);
  } catch (error) {
    if (error instanceof UaePassError) return undefined;
    throw error;
  }
}

function usernameOf({ level, emiratesId, mobile, email }: User): string | undefined {
  return level === 'SOP1' ? undefined : (emiratesId ?? mobile?.slice(1) ?? email);
}

/** With the product's own URL, since it may be that very one which has to be registered. */
function* signOut({ runtime, report }: Run): Generator<Errand, void, Return> {
  const { pathname } = new URL(new URL(runtime.logoutUrl).searchParams.get('redirect_uri') ?? '');
  const back = yield { step: 'signOut', url: runtime.logoutUrl, returnPath: pathname };
  if (back !== 'skipped') report.logoutReturns = back !== 'stranded';
}

/** Unless the recipe is `proven` to work, an unfamiliar error may be a refusal of the request. */
async function* cancel(run: Run, recipe: Recipe, { proven }: { proven: boolean }): Script {
  const { back } = yield* authorize(run, 'cancel', recipe);
  if (typeof back === 'string') return;
  const error = back.get('error');
  if (!error) run.notes.add('The last sign-in was not cancelled, so you are still signed in to UAE PASS.');
  else if (proven ? !isOutage(error) : isPlainCancel(error)) {
    run.report.cancel = { error: run.calls.errorName(error), state: !!back.get('state') };
  }
}
