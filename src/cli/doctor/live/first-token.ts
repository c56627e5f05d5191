import { randomUUID } from 'node:crypto';
import type { JsonObject } from '../../../base/json-object.js';
import { blamesClient, isRefusal } from './calls.js';
import { typesOf } from './claims.js';
import type { WayIn } from './recipes.js';
import type { Recipe, Run } from './run.js';
import { credentialsOf, wasRefused } from './trial.js';

/** A code lasts 10 seconds, and part of that was spent on its way here. */
const SURELY_FRESH_MS = 8000;

/** All that one sign-in can tell with no more help from the person. Gives their claims. */
export async function learnFromToken(
  run: Run,
  way: WayIn,
  configured: Recipe,
): Promise<JsonObject | undefined> {
  const { report } = run;
  report.tokenRequests[way.recipe.style] = true;
  if (way.recipe.pkce) report.pkceAccepted = true;
  report.scopeRefused = way.recipe.scope !== configured.scope;
  report.scopes = scopesGranted(way, configured);

  const claims = await claimsOf(run, way.token);
  if (claims) report.claims = typesOf(run, claims);
  if (run.introspect) report.introspection = await introspectionWorks(run, way.token);
  else run.notes.add('Introspection is tried only if UAEPASS_BEARER_CLIENT_IDS is set.');

  // After the token's other uses, since a server may revoke it when its code comes again.
  const refused = wasRefused(await way.repeat?.());
  report.codeSingleUse = refused && Date.now() - (way.codeAt ?? 0) > SURELY_FRESH_MS ? null : refused;
  report.clientCheckedFirst = await clientCheckedFirst(run, way.recipe);
  return claims;
}

export async function claimsOf(run: Run, token: string): Promise<JsonObject | undefined> {
  const { status, body, summary } = await run.calls.userInfo(token);
  if (status === 200 && Object.keys(body).length > 0) return body;
  run.notes.add(`Userinfo gave no claims: ${summary}.`);
  return undefined;
}

/** Only our own words are kept: a scope that UAE PASS adds could hold anything. */
function scopesGranted({ recipe, answer }: WayIn, configured: Recipe): Record<string, boolean | null> {
  const scope = answer?.body.scope;
  const granted =
    typeof scope === 'string' && scope ? scope.split(' ') : Array.isArray(scope) ? scope : undefined;
  const asked = recipe.scope.split(' ');
  const names = [...configured.scope.split(' '), ...asked].filter(Boolean);
  return Object.fromEntries(
    names.map((name) => [name, asked.includes(name) && (granted?.includes(name) ?? null)]),
  );
}

/** As far as requireBearer() needs it: a live token is called active, and its client is named. */
async function introspectionWorks(run: Run, token: string): Promise<boolean | null> {
  const client = credentialsOf(run);
  const answer = await run.calls.introspect(client, token);
  const { active, client_id: owner } = answer.body;
  if (answer.status === 200 && active !== undefined) return active === true && owner === client.id;
  return isRefusal(answer) ? false : null;
}

/** Both the secret and the code are wrong, so the error shows which is looked at first. */
async function clientCheckedFirst(run: Run, { style, pkce }: Recipe): Promise<boolean | null> {
  const answer = await run.calls.token(
    { ...credentialsOf(run), secret: randomUUID() },
    { style, code: randomUUID(), verifier: pkce ? randomUUID() + randomUUID() : undefined },
  );
  if (answer.error === 'invalid_grant') return false;
  return isRefusal(answer) && blamesClient(answer) ? true : null;
}
