import { digest } from '../../../base/digest.js';
import { callbackError } from '../../../protocol/replies.js';
import type { Answer, Browser } from './browser.js';
import type { Reply } from './calls.js';
import type { Check, Variant } from './check.js';

/** What one attempt does differently from a normal sign-in. A `username` makes it a face check. */
type Override = Partial<{ verifier: 'wrong' | 'missing'; delayMs: number; username: string }>;

/** With no code there is no reply. `stopped` means that the tester skipped or cancelled. */
export type Attempt =
  | (Reply & { codeAt: number; repeat: () => Promise<Reply> })
  | { result: 'scope-refused' | 'authorize-refused' | 'authorize-failed' | 'stopped' };

/** Sends the browser to the product's own authorize URL, changed only as the variant says. */
export async function authorize(
  browser: Browser,
  how: Variant & Override,
): Promise<[Answer, verifier: string]> {
  const { client, faceClient, redirectUri } = browser.check.runtime;
  const { username } = how;
  const { state, codeVerifier, ...begun } = await ((username && faceClient) || client).authorize({
    username,
  });
  const url = new URL(begun.url);
  url.searchParams.set('scope', how.scope);
  const pkce = { code_challenge: digest(codeVerifier), code_challenge_method: 'S256' };
  for (const [name, value] of Object.entries(pkce)) {
    if (how.pkce) url.searchParams.set(name, value);
    else url.searchParams.delete(name);
  }
  const to = { url: url.href, returnPath: redirectUri.pathname, state };
  return [await browser.prompt({ to }), codeVerifier];
}

/** Gets one code and redeems it. Each attempt has its own code, because a refusal may use one up. */
export async function attempt(browser: Browser, how: Variant & Override): Promise<Attempt> {
  const { runtime, calls, notes, refusals, wait } = browser.check;
  const [answer, verifier] = await authorize(browser, how);
  const code = typeof answer !== 'string' && answer.get('code');
  if (!code) return withoutCode(browser.check, answer);

  const codeAt = Date.now();
  if (how.delayMs) await wait(how.delayMs);
  const fields: Record<string, string> = { redirect_uri: runtime.redirectUri.href, code };
  if (how.pkce && how.verifier !== 'missing') fields.code_verifier = how.verifier ? digest(code) : verifier;
  const { faceClientId: clientId, faceClientSecret: clientSecret } = runtime.settings;
  const repeat = (): Promise<Reply> =>
    calls.token(how.style, fields, how.username ? { clientId, clientSecret } : {});
  const reply = await repeat();
  if (reply.result === 'no-answer') notes.add(`A token request got no usable reply: ${reply.summary}.`);
  if (reply.result === 'ok' && !how.username) for (const record of refusals.splice(0)) record();
  return { ...reply, codeAt, repeat };
}

function withoutCode({ notes, calls }: Check, answer: Answer): Attempt {
  if (typeof answer === 'string') {
    if (answer !== 'stranded') return { result: 'stopped' };
    notes.add('UAE PASS did not send the browser back. Run doctor without --live to check the registration.');
    return { result: 'authorize-refused' };
  }
  const error = answer.get('error') ?? '';
  notes.add(`UAE PASS sent the browser back with the error ${calls.errorName(error)}.`);
  if (isPlainCancel(error)) return { result: 'stopped' };
  if (callbackError(error).code === 'provider_unavailable') return { result: 'authorize-failed' };
  return { result: error === 'invalid_scope' ? 'scope-refused' : 'authorize-refused' };
}

/** `invalid_request` may be a cancel too, but it is also what a refused parameter gives. */
export function isPlainCancel(error: string): boolean {
  return error !== 'invalid_request' && callbackError(error).code === 'cancelled';
}
