import { type ErrorCode, UaePassError } from '../../protocol/error.js';
import type { PendingLink } from '../../session/store.js';
import { formTokenOf } from '../flow/pending.js';
import { requireOwnPost } from '../http/origins.js';
import { noStore, redirect } from '../http/reply.js';
import { isBackground, isNavigation, queryOf, single } from '../http/request-kind.js';
import { refuse } from '../pages/refuse.js';
import { emitError, warnOnce } from '../request/events.js';
import type { RequestState } from '../request/request-state.js';
import { accountIdFrom } from '../setup/accounts.js';
import { type Form, readForm } from './form.js';
import { accountsOf } from './hooks.js';
import { accountPagePath, offersFor, requirePending } from './offers.js';
import { type FormProblem, sendAccountPage } from './page.js';
import { answerRepeat, isUsedUp, type Submission, submissionOf, submit } from './submission.js';
import { verifyWithinLimits } from './verify.js';

const MAX_USERNAME = 256;
const MAX_PASSWORD = 1024;
/** What comes along unseen when a name is copied out of Arabic text. */
const INVISIBLE = /[\p{Bidi_Control}\u200B\uFEFF]/gu;
const CODES: Record<FormProblem['problem'], ErrorCode> = {
  noChoice: 'invalid_form',
  noUsername: 'invalid_form',
  noPassword: 'invalid_form',
  noCredentials: 'invalid_form',
  passwordAgain: 'invalid_form',
  badForm: 'invalid_form',
  badFields: 'invalid_form',
  wrongCredentials: 'wrong_credentials',
  tooManyGuesses: 'too_many_guesses',
  tooManyFailures: 'too_many_guesses',
};

/** GET <authPath>/account */
export function showAccountPage(request: RequestState): void {
  if (request.signIn) return redirect(request.res, request.runtime.afterSignIn);
  const pending = requirePending(request);
  if (accountsOf(request).page) return redirect(request.res, accountPagePath(request));
  const asked = single(queryOf(request.req), 'problem');
  const problem = (Object.keys(CODES) as FormProblem['problem'][]).find((known) => known === asked);
  sendAccountPage(request, pending, problem && { problem, username: pending.username });
}

/** GET of an address that a form posts to, as from a browser's history or its address bar. */
export function goToForm({ runtime, req, res }: RequestState, name: 'choose' | 'link' | 'create'): void {
  // A script that meant to post an empty `create` must not take the page that it is led to for success.
  if (name === 'create' && !isNavigation(req)) {
    res.setHeader('Allow', 'POST');
    throw new UaePassError('method_not_allowed', 'Only a POST creates an account.');
  }
  redirect(res, `${runtime.paths.auth}/account?form=${name}`);
}

/** POST <authPath>/account/choose */
export async function chooseAccount(request: RequestState): Promise<void> {
  const { submission, form } = await receive(request, 'choose');
  const sent = form?.account;
  const choice = submission.pending.choices.find(({ id }) => sent === String(id) || sent === id);
  if (choice) await submit(request, submission, { id: choice.id, via: 'choice' });
  else await askAgain(request, submission, { problem: 'noChoice' });
}

/** POST <authPath>/account/link */
export async function linkByCredentials(request: RequestState): Promise<void> {
  const { submission, form } = await receive(request, 'link');
  const { username: typed = '', password = '' } = form ?? {};
  if (!form || !isWithin(typed, MAX_USERNAME) || !isWithin(password, MAX_PASSWORD)) {
    return askAgain(request, submission, { problem: 'badFields' });
  }
  const username = typed.replace(INVISIBLE, '').trim();
  if (!username) return askAgain(request, submission, { problem: password ? 'noUsername' : 'noCredentials' });
  if (!password) return askAgain(request, submission, { problem: 'noPassword', username });

  if (await isUsedUp(request, submission)) return answerRepeat(request, submission);
  const verdict = await verifyWithinLimits(request, { username, password }, submission.person.user);
  if ('id' in verdict) await submit(request, submission, { id: verdict.id, via: 'credentials' });
  else await askAgain(request, submission, { problem: verdict.problem, username });
}

/** POST <authPath>/account/create. The profile is UAE PASS's: nothing in the form can change it. */
export async function createAccount(request: RequestState): Promise<void> {
  const { submission, form } = await receive(request, 'create');
  if (form) await submit(request, submission);
  else await askAgain(request, submission, { problem: 'badForm' });
}

/** `req.uaePass.linkAccount()`: the application has proved the account its own way. */
export async function linkAccount(request: RequestState, id: unknown, options: unknown): Promise<void> {
  const { runtime, req, res } = request;
  if (!accountsOf(request).link) throw new UaePassError('invalid_settings', 'Set accounts.link.');
  noStore(res);
  try {
    requireOwnPost(req, runtime);
    const pending = requirePending(request);
    // Options with no token in them are a token that went missing.
    requireFormToken(
      request,
      pending,
      options === undefined ? undefined : ((Object(options) as Form).formToken ?? ''),
    );
    const chosen = { id: accountIdFrom(id, 'linkAccount()'), via: 'host' } as const;
    await submit(request, submissionOf(request, pending, [chosen.id, req.body]), chosen);
  } catch (error) {
    await refuse(request, error, { page: !isBackground(req) });
  }
}

async function receive(
  request: RequestState,
  name: 'choose' | 'link' | 'create',
): Promise<{ submission: Submission; form: Form | undefined }> {
  const pending = requirePending(request);
  const form = await readForm(request.req);
  if (form) requireFormToken(request, pending, form.person);
  if (!offersFor(request, pending)[name])
    throw new UaePassError('link_expired', `The person was not offered "${name}".`);
  const fields = Object.entries(form ?? { unreadable: true }).sort(([a], [b]) => (a < b ? -1 : 1));
  return { submission: submissionOf(request, pending, fields), form };
}

/** A page left open in another tab must not link its account to whoever has come back from UAE PASS since. */
function requireFormToken({ runtime }: RequestState, pending: PendingLink, token: unknown): void {
  if (token === undefined) {
    const advice =
      'Put req.uaePass.pending.formToken in a hidden field named "person", and give it to linkAccount().';
    warnOnce(
      runtime,
      'UAEPASS_NO_FORM_TOKEN',
      `An account form came with no formToken, so an old tab could link its account to another person. ${advice} See docs/accounts.md.`,
    );
  } else if (token !== formTokenOf(pending)) {
    throw new UaePassError(
      'link_expired',
      'The form was shown to another person, or its formToken is missing.',
    );
  }
}

function isWithin(value: unknown, length: number): value is string {
  return typeof value === 'string' && value.length <= length;
}

async function askAgain(
  request: RequestState,
  submission: Submission,
  formProblem: FormProblem,
): Promise<void> {
  const { runtime, req, res } = request;
  const { pending, step } = submission;
  const { problem, username } = formProblem;
  // The first of two clicks may have used the last guess, or a one-time password.
  if (await isUsedUp(request, submission)) return answerRepeat(request, submission);
  const error = new UaePassError(CODES[problem], `The account form was refused: ${problem}.`);
  emitError(request, error);
  const page = accountPagePath(request);
  if (accountsOf(request).page)
    return redirect(res, `${page}${page.includes('?') ? '&' : '?'}problem=${error.code}`);
  if (isNavigation(req)) {
    // A browser gets the form by GET, so that Back and Reload show it again and post nothing.
    await runtime.sessions.store.update(
      step.name,
      { pending: { ...pending, username } },
      Math.max(1, step.expiresAt - Date.now()),
    );
    return redirect(res, `${page}?problem=${problem}`);
  }
  res.status(error.status);
  sendAccountPage(request, pending, formProblem);
}
