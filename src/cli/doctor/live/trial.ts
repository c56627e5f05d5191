import { digest } from '../../../base/digest.js';
import { callbackError } from '../../../protocol/replies.js';
import { type Answer, blamesClient, type Credentials, isRefusal } from './calls.js';
import type { Recipe, Return, Run, Script, StepName, Verdict } from './run.js';

export interface Trial {
  verdict: Verdict;
  /** The token endpoint's reply, if there was a code to send. */
  answer?: Answer;
  token?: string;
  /** When the code reached us. */
  codeAt?: number;
  /** Sends the same token request again. */
  repeat?: () => Promise<Answer>;
}

interface Twist {
  wrongVerifier?: true;
  holdMs?: number;
  /** Uses the face client, for this person. */
  username?: string;
}

/** Sends the browser to the product's own authorize URL, changed only as the recipe says. */
export async function* authorize(
  { runtime }: Run,
  step: StepName,
  { pkce, scope, username }: Recipe & Twist,
): Script<{ back: Return; verifier: string | undefined }> {
  const client = (username && runtime.faceClient) || runtime.client;
  const { state, codeVerifier, ...begun } = await client.authorize({ username });
  const url = new URL(begun.url);
  url.searchParams.set('scope', scope);
  for (const [name, value] of Object.entries({
    code_challenge: digest(codeVerifier),
    code_challenge_method: 'S256',
  })) {
    if (pkce) url.searchParams.set(name, value);
    else url.searchParams.delete(name);
  }
  const back = yield { step, url: url.href, state, returnPath: runtime.redirectUri.pathname };
  return { back, verifier: pkce ? codeVerifier : undefined };
}

/** Gets one code and redeems it. Each trial has its own, since a refusal may spend a code. */
export async function* trial(run: Run, step: StepName, recipe: Recipe, twist: Twist = {}): Script<Trial> {
  const { back, verifier } = yield* authorize(run, step, { ...recipe, ...twist });
  const code = typeof back === 'string' ? null : back.get('code');
  if (!code) return { verdict: verdictWithoutCode(run, back) };

  const codeAt = Date.now();
  if (twist.holdMs) await run.wait(twist.holdMs);
  const request = { style: recipe.style, code, verifier: twist.wrongVerifier ? digest(code) : verifier };
  const repeat = (): Promise<Answer> => run.calls.token(credentialsOf(run, twist), request);
  const answer = await repeat();
  const token = tokenIn(answer);
  const verdict = token ? 'worked' : verdictOn(answer);
  if (verdict === 'silent') run.notes.add(`A token request got no usable reply: ${answer.summary}.`);
  return { verdict, answer, token, codeAt, repeat };
}

export function tokenIn({ status, body }: Answer): string | undefined {
  return status === 200 && typeof body.access_token === 'string' ? body.access_token : undefined;
}

/** What a request that ought to fail shows: whether it was refused, or `null` after an outage. */
export function wasRefused(answer: Answer | undefined): boolean | null {
  if (answer && tokenIn(answer)) return false;
  return answer && isRefusal(answer) ? true : null;
}

export function credentialsOf({ runtime: { settings } }: Run, { username }: Twist = {}): Credentials {
  return username
    ? { id: settings.faceClientId ?? '', secret: settings.faceClientSecret ?? '' }
    : { id: settings.clientId, secret: settings.clientSecret };
}

/** `invalid_request` may be a cancel too, but it is also what a refused parameter gives. */
export function isPlainCancel(error: string): boolean {
  return error !== 'invalid_request' && callbackError(error).code === 'cancelled';
}

export function isOutage(error: string): boolean {
  return callbackError(error).code === 'provider_unavailable';
}

function verdictWithoutCode(run: Run, back: Return): Verdict {
  if (back === 'skipped') return 'stopped';
  if (back === 'stranded') {
    run.notes.add('UAE PASS did not send the browser back. Plain doctor finds a fault in the registration.');
    return 'authorize-refused';
  }
  const error = back.get('error') ?? '';
  run.notes.add(`UAE PASS sent the browser back with the error ${run.calls.errorName(error)}.`);
  if (isPlainCancel(error)) return 'stopped';
  if (isOutage(error)) return 'silent';
  return error === 'invalid_scope' ? 'scope-refused' : 'authorize-refused';
}

function verdictOn(answer: Answer): Verdict {
  if (answer.status === 500 || answer.error === 'invalid_grant') return 'doubtful';
  if (!isRefusal(answer)) return 'silent';
  return blamesClient(answer) ? 'client-refused' : 'refused';
}
