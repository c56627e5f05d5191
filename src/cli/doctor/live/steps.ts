import { randomUUID } from 'node:crypto';
import { TRIAL_CLIENT } from '../../../protocol/environments.js';
import { TOKEN_REQUESTS } from '../../../protocol/options.js';
import type { User } from '../../../protocol/user.js';
import { attempt, authorize, isPlainCancel } from './attempt.js';
import type { Browser } from './browser.js';
import type { Variant } from './check.js';
import { TEXT } from './page.js';
import { profileOf, signIn } from './sign-in.js';

/**
 * The whole check. After the first approval, UAE PASS's own session gives more codes without asking. So sign-out
 * comes late, and then the cancel. The wrong secret is last, because UAE PASS may block a client that sends one.
 */
export async function runSteps(browser: Browser): Promise<void> {
  const { check } = browser;
  const { faceClient, settings } = check.runtime;
  // Everyone shares the trial client, so it is not ours to get blocked.
  const shared = settings.clientId === TRIAL_CLIENT;
  const steps = {
    signIn,
    styles,
    pkce,
    late,
    control,
    ...(faceClient && { face }),
    signOut,
    cancel,
    ...(!shared && { secret }),
  };

  const names = Object.keys(steps) as (keyof typeof steps)[];
  for (const [index, name] of names.entries()) {
    const [title, text] = TEXT[name];
    browser.step = { title, text, position: `Step ${index + 1} of ${names.length}`, round: 0 };
    if (name === 'signIn' || name === 'signOut') await steps[name](browser);
    else if (check.variant) await steps[name]?.(browser, check.variant);
  }
  if (shared) check.notes.add('No wrong secret is sent for the shared trial client.');
  await browser.finish();
}

async function styles(browser: Browser, variant: Variant): Promise<void> {
  const { report, refusals } = browser.check;
  for (const style of TOKEN_REQUESTS.filter((one) => one !== variant.style)) {
    const { result } = await attempt(browser, { ...variant, style });
    if (result === 'stopped') return;
    if (result === 'ok') report.tokenRequests[style] = true;
    if (result === 'refused') refusals.push(() => (report.tokenRequests[style] = false));
  }
}

async function pkce(browser: Browser, variant: Variant): Promise<void> {
  const { report, refusals } = browser.check;
  const accepted = variant.pkce ? 'ok' : (await attempt(browser, { ...variant, pkce: true })).result;
  if (['refused', 'authorize-refused'].includes(accepted)) refusals.push(() => (report.pkceAccepted = false));
  if (accepted !== 'ok') return;
  report.pkceAccepted = true;
  // A thief can leave the verifier out as easily as send a wrong one.
  for (const verifier of ['wrong', 'missing'] as const) {
    const { result } = await attempt(browser, { ...variant, pkce: true, verifier });
    if (result === 'ok') report.pkceEnforced = false;
    if (result !== 'refused') return;
  }
  refusals.push(() => (report.pkceEnforced = true));
}

/** The delay is past the 10 seconds that UAE PASS documents. */
async function late(browser: Browser, variant: Variant): Promise<void> {
  const { report, refusals } = browser.check;
  const got = await attempt(browser, { ...variant, delayMs: 12_000 });
  if (got.result === 'ok') report.lateCode = { status: 200 };
  if (got.result === 'refused')
    refusals.push(() => (report.lateCode = { status: got.status, error: got.error }));
}

/** A token for a correct request confirms the refusals that came before it. */
async function control(browser: Browser, variant: Variant): Promise<void> {
  const got = await attempt(browser, variant);
  if (got.result === 'ok' || !('summary' in got)) return;
  browser.check.notes.add(`A correct request now gets ${got.summary}. UAE PASS may have blocked the client.`);
}

async function face(browser: Browser, variant: Variant): Promise<unknown> {
  const { check } = browser;
  const { user, notes, report } = check;
  const username = user && usernameOf(user);
  if (!username) return user && notes.add('The face check needs a verified account, at SOP2 or above.');
  const got = await attempt(browser, { ...variant, username });
  if (got.result !== 'ok')
    return 'summary' in got && notes.add(`The face client got no token: ${got.summary}.`);
  const { user: scanned } = await profileOf(check, got);

  // Nothing in the token or the profile shows that a face was scanned.
  check.faceScanned = await browser.ask(...TEXT.scanned);
  if (check.faceScanned === false) check.failures.add(TEXT.noScan);
  if (!check.faceScanned || !scanned) return;
  if (scanned.uuid === user.uuid || usernameOf(scanned) === username)
    report.faceSameUuid = scanned.uuid === user.uuid;
  else notes.add('The face check seems to have been made by another person.');
}

function usernameOf({ level, emiratesId, mobile, email }: User): string | undefined {
  return level === 'SOP1' ? undefined : (emiratesId ?? mobile?.slice(1) ?? email);
}

/** With the product's own URL, because that is the one which may have to be registered. */
async function signOut(browser: Browser): Promise<void> {
  const { logoutUrl: url } = browser.check.runtime;
  const returnPath = new URL(new URL(url).searchParams.get('redirect_uri') ?? '').pathname;
  const answer = await browser.prompt({ to: { url, returnPath } });
  if (typeof answer !== 'string' || answer === 'stranded')
    browser.check.report.logoutReturns = answer !== 'stranded';
}

/** This step also shows whether the sign-out ended UAE PASS's session. */
async function cancel(browser: Browser, variant: Variant): Promise<void> {
  const { check } = browser;
  const signedOut = check.report.logoutReturns !== null;
  const [answer] = await authorize(browser, variant);
  if (typeof answer === 'string') return;
  const error = answer.get('error');
  if (!error) {
    check.notes.add('This browser is still signed in to UAE PASS. Clear its cookies.');
    const straightBack = signedOut ? await browser.ask(...TEXT.straightBack) : undefined;
    if (straightBack !== undefined) check.asksAfterSignOut = !straightBack;
    if (straightBack) check.failures.add(TEXT.sessionKept);
  } else if (
    (isPlainCancel(error) && check.refusals.length === 0) ||
    (await browser.ask(...TEXT.cancelled))
  ) {
    check.report.cancel = { error: check.calls.errorName(error), state: !!answer.get('state') };
    if (signedOut) check.asksAfterSignOut = true;
  }
}

/** A made-up code goes with the right secret, and then with a wrong one. Only the difference shows anything. */
async function secret(browser: Browser, { style, pkce }: Variant): Promise<void> {
  const { calls, report, refusals, runtime } = browser.check;
  if (refusals.length > 0 || (await browser.prompt({})) !== 'go') return;
  const verifier = pkce && { code_verifier: randomUUID() + randomUUID() };
  const fields = { redirect_uri: runtime.redirectUri.href, code: randomUUID(), ...verifier };
  const right = await calls.token(style, fields);
  if (right.result !== 'refused') return;
  const wrong = await calls.token(style, fields, { clientSecret: randomUUID() });
  if (wrong.result === 'client-refused') report.clientCheckedFirst = true;
  else if (wrong.summary === right.summary) report.clientCheckedFirst = false;
}
