import { type ErrorCode, UaePassError } from '../../protocol/error.js';
import type { PendingLink } from '../../session/store.js';
import { requireOwnPost } from '../http/origins.js';
import { noStore, redirect } from '../http/reply.js';
import { isBackground } from '../http/request-kind.js';
import { refuse } from '../pages/refuse.js';
import { emitError } from '../request/events.js';
import type { RequestState } from '../request/request-state.js';
import { accountIdFrom } from '../setup/accounts.js';
import { type Form, readForm } from './form.js';
import { accountsOf, callVerify } from './hooks.js';
import { type FormError, sendAccountPage, formTokenOf } from './page.js';
import { settle } from './link.js';
import { accountPagePath, requirePending, offersFor } from './offers.js';

const MAX_USERNAME = 256;
const MAX_PASSWORD = 1024;
const MAX_GUESSES = 10;
const GUESSES_MS = 3_600_000;
const CODES: Record<FormError['problem'], ErrorCode> = {
  noChoice: 'invalid_form',
  noUsername: 'invalid_form',
  noPassword: 'invalid_form',
  badForm: 'invalid_form',
  badFields: 'invalid_form',
  wrongCredentials: 'wrong_credentials',
  tooManyGuesses: 'too_many_guesses',
};

/** GET <authPath>/account */
export function showAccountPage(request: RequestState): void {
  if (request.signIn) return redirect(request.res, request.runtime.afterSignIn);
  const pending = requirePending(request);
  if (accountsOf(request).page) redirect(request.res, accountPagePath(request));
  else sendAccountPage(request, pending);
}

/** POST <authPath>/account/choose */
export async function chooseAccount(request: RequestState): Promise<void> {
  const { pending, form } = await receive(request, 'choose');
  const sent = form?.account;
  const choice = pending.choices.find(({ id }) => sent === String(id) || sent === id);
  if (choice) await settle(request, pending, { id: choice.id, via: 'choice' });
  else askAgain(request, pending, { problem: 'noChoice' });
}

/** POST <authPath>/account/link */
export async function linkByCredentials(request: RequestState): Promise<void> {
  const { pending, form } = await receive(request, 'link');
  const { user } = pending.person;
  const { username: typed = '', password = '' } = form ?? {};
  if (!form || !isWithin(typed, MAX_USERNAME) || !isWithin(password, MAX_PASSWORD)) {
    return askAgain(request, pending, { problem: 'badFields' });
  }
  const username = typed.trim();
  if (!username) return askAgain(request, pending, { problem: 'noUsername' });
  if (!password) return askAgain(request, pending, { problem: 'noPassword', username });

  // Counted first, so that guesses sent together cannot all get through. A right one is given back.
  const { store } = request.runtime.sessions;
  const guesses = `guesses:${user.uuid}`;
  if ((await store.count(guesses, 1, GUESSES_MS)) > MAX_GUESSES) {
    request.res.setHeader('Retry-After', GUESSES_MS / 1000);
    return askAgain(request, pending, { problem: 'tooManyGuesses', username });
  }
  const id = await callVerify(request, { username, password }, user);
  if (id === undefined) return askAgain(request, pending, { problem: 'wrongCredentials', username });
  await store.count(guesses, -1, GUESSES_MS);
  await settle(request, pending, { id, via: 'credentials' });
}

/** POST <authPath>/account/create. The profile is UAE PASS's: nothing in the form can change it. */
export async function createAccount(request: RequestState): Promise<void> {
  const { pending, form } = await receive(request, 'create');
  if (form) await settle(request, pending);
  else askAgain(request, pending, { problem: 'badForm' });
}

/** `req.uaePass.linkAccount()`: the host has proved the account its own way. */
export async function linkAccount(request: RequestState, id: unknown): Promise<void> {
  const { runtime, req, res } = request;
  if (!accountsOf(request).link) throw new UaePassError('invalid_settings', 'Set accounts.link.');
  noStore(res);
  try {
    requireOwnPost(req, runtime);
    const pending = requirePending(request);
    await settle(request, pending, { id: accountIdFrom(id, 'linkAccount()'), via: 'host' });
  } catch (error) {
    await refuse(request, error, { page: !isBackground(req) });
  }
}

async function receive(
  request: RequestState,
  way: 'choose' | 'link' | 'create',
): Promise<{ pending: PendingLink; form: Form | undefined }> {
  const pending = requirePending(request);
  const form = await readForm(request.req);
  // A page left open in another tab must not link its account to whoever has signed in since.
  if (form?.person !== undefined && form.person !== formTokenOf(pending)) {
    throw new UaePassError('link_expired', 'The form was shown to another person.');
  }
  if (!offersFor(request, pending)[way])
    throw new UaePassError('link_expired', `The person was not offered "${way}".`);
  return { pending, form };
}

function isWithin(value: unknown, length: number): value is string {
  return typeof value === 'string' && value.length <= length;
}

function askAgain(request: RequestState, pending: PendingLink, formError: FormError): void {
  const { res } = request;
  const error = new UaePassError(
    CODES[formError.problem],
    `The account form was refused: ${formError.problem}.`,
  );
  emitError(request, error);
  if (accountsOf(request).page) {
    const page = accountPagePath(request);
    redirect(res, `${page}${page.includes('?') ? '&' : '?'}problem=${error.code}`);
  } else {
    res.status(error.status);
    sendAccountPage(request, pending, formError);
  }
}
