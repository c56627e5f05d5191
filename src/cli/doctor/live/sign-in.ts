import type { JsonObject } from '../../../base/json-object.js';
import { SCOPES } from '../../../protocol/environments.js';
import { TOKEN_REQUESTS } from '../../../protocol/options.js';
import { parseUser, type User } from '../../../protocol/user.js';
import { claimTypeOf } from '../../../simulator/report.js';
import { type Attempt, attempt } from './attempt.js';
import type { Browser } from './browser.js';
import type { Reply } from './calls.js';
import type { Check, Variant } from './check.js';

const NO_SIGN_IN = 'No sign-in has worked.';
/** A code lasts 10 seconds, and part of that was spent on its way here. */
const SURELY_FRESH_MS = 8000;
const CLAIM_OF_SCOPE = {
  [SCOPES.general]: 'uuid',
  [SCOPES.profileType]: 'profiletype',
  [SCOPES.unifiedId]: 'unifiedid',
} as Record<string, string>;

/** Signs in as the settings say. After each refusal it changes the one thing that may be the cause. */
export async function signIn(browser: Browser): Promise<void> {
  const { check } = browser;
  const { client, settings } = check.runtime;
  const scope = new URL((await client.authorize()).url).searchParams.get('scope') ?? '';
  let variant: Variant = { style: settings.tokenRequest, pkce: settings.pkce, scope };
  let styles = TOKEN_REQUESTS.filter((style) => style !== variant.style);
  for (;;) {
    const got = await attempt(browser, variant);
    if (got.result === 'ok') return useFirstToken(check, got, variant, scope);
    if (got.result === 'stopped') return;
    check.failures.add(NO_SIGN_IN);
    if (got.result === 'refused' || got.result === 'client-refused') {
      const advice = got.result === 'refused' ? '' : ' Check UAEPASS_CLIENT_SECRET.';
      check.notes.add(`A ${variant.style} token request was refused with ${got.summary}.${advice}`);
    }
    const style = (got.result === 'refused' || got.result === 'no-answer') && styles.shift();
    if (style) variant = { ...variant, style };
    else if (got.result === 'scope-refused' && variant.scope !== SCOPES.general) {
      variant = { ...variant, scope: SCOPES.general };
    } else if (variant.pkce && (got.result === 'refused' || got.result === 'authorize-refused')) {
      variant = { ...variant, style: settings.tokenRequest, pkce: false };
      styles = TOKEN_REQUESTS.filter((one) => one !== variant.style);
    } else return;
  }
}

/** Everything that one token can show with no more help from the tester. */
async function useFirstToken(
  check: Check,
  got: Extract<Attempt, Reply>,
  variant: Variant,
  wanted: string,
): Promise<void> {
  const { report, calls, refusals } = check;
  check.variant = variant;
  check.failures.delete(NO_SIGN_IN);
  report.tokenRequests[variant.style] = true;
  if (variant.pkce) report.pkceAccepted = true;

  const { claims, user } = await profileOf(check, got);
  check.user = user;
  const named = Object.entries(claims ?? {}).filter(([name]) => calls.isClaimName(name));
  if (claims) report.claims = Object.fromEntries(named.map(([name, value]) => [name, claimTypeOf(value)]));

  const asked = variant.scope.split(' ');
  const listed = [got.body.scope].flat().join(' ').split(' ').filter(Boolean);
  report.scopeRefused = variant.scope !== wanted;
  report.scopes = {};
  for (const scope of [...wanted.split(' '), ...asked].filter(Boolean)) {
    // A scope's own claim proves it, whatever the reply lists. But below SOP3, a person may just lack the claim.
    const claim = CLAIM_OF_SCOPE[scope];
    const granted =
      listed.includes(scope) || named.some(([name, value]) => value && name.toLowerCase() === claim);
    const known = granted || (listed.length > 0 && (!claim || user?.level === 'SOP3'));
    report.scopes[scope] = asked.includes(scope) && (known ? granted : null);
  }

  if (check.introspect) {
    const { result, body } = await calls.introspect(got.body.access_token);
    // As far as requireBearer() needs it: a live token is called active, and its client is named.
    if (result === 'ok' && 'active' in body)
      report.introspection = body.active === true && body.client_id === calls.settings.clientId;
    if (result.endsWith('refused')) refusals.push(() => (report.introspection = false));
  } else check.notes.add('Introspection is tried only if UAEPASS_BEARER_CLIENT_IDS is set.');

  // Last, because a provider may revoke the token when its code is sent again.
  const { result } = await got.repeat();
  const fresh = Date.now() - got.codeAt < SURELY_FRESH_MS;
  if (result === 'ok') report.codeSingleUse = false;
  if (result === 'refused' && fresh) refusals.push(() => (report.codeSingleUse = true));
}

export async function profileOf(
  { calls, notes }: Check,
  token: Reply,
): Promise<{ claims?: JsonObject; user?: User }> {
  const { result, body, summary } = await calls.userInfo(token.body.access_token);
  const claims = result === 'ok' ? body : undefined;
  try {
    if (!claims) notes.add(`Userinfo gave no claims: ${summary}.`);
    return { claims, user: claims && parseUser(claims) };
  } catch (error) {
    notes.add(`Warning: your app would refuse this person. ${(error as Error).message}`);
    return { claims };
  }
}
