import { type ErrorCode, UaePassError } from '../../protocol/error.js';
import type { PendingLink } from '../../session/records.js';
import { requireOwnPost } from '../http/origins.js';
import { noStore, redirect } from '../http/reply.js';
import { isBackground } from '../http/request-kind.js';
import { refuse } from '../refusals/refuse.js';
import { emitError } from '../request/events.js';
import type { Visit } from '../request/visit.js';
import { accountIdFrom } from '../setup/accounts.js';
import { type Form, readForm } from './form.js';
import { accountsOf, askVerify } from './hooks.js';
import { type Mistake, sendAccountPage, tagOf } from './page.js';
import { settle } from './tie.js';
import { accountPagePath, requirePending, waysFor } from './ways.js';

const MAX_USERNAME = 256;
const MAX_PASSWORD = 1024;
const MAX_GUESSES = 10;
const GUESSES_MS = 3_600_000;
const CODES: Record<Mistake['problem'], ErrorCode> = {
  noChoice: 'invalid_form',
  noUsername: 'invalid_form',
  noPassword: 'invalid_form',
  badForm: 'invalid_form',
  badFields: 'invalid_form',
  wrongCredentials: 'wrong_credentials',
  tooManyGuesses: 'too_many_guesses',
};

/** GET <authPath>/account */
export function showAccountPage(visit: Visit): void {
  if (visit.signIn) return redirect(visit.res, visit.runtime.afterSignIn);
  const pending = requirePending(visit);
  if (accountsOf(visit).page) redirect(visit.res, accountPagePath(visit));
  else sendAccountPage(visit, pending);
}

/** POST <authPath>/account/choose */
export async function chooseAccount(visit: Visit): Promise<void> {
  const { pending, form } = await receive(visit, 'choose');
  const sent = form?.account;
  const choice = pending.choices.find(({ id }) => sent === String(id) || sent === id);
  if (choice) await settle(visit, pending, { id: choice.id, via: 'choice' });
  else askAgain(visit, pending, { problem: 'noChoice' });
}

/** POST <authPath>/account/link */
export async function linkByCredentials(visit: Visit): Promise<void> {
  const { pending, form } = await receive(visit, 'link');
  const { user } = pending.person;
  const { username: typed = '', password = '' } = form ?? {};
  if (!form || !isWithin(typed, MAX_USERNAME) || !isWithin(password, MAX_PASSWORD)) {
    return askAgain(visit, pending, { problem: 'badFields' });
  }
  const username = typed.trim();
  if (!username) return askAgain(visit, pending, { problem: 'noUsername' });
  if (!password) return askAgain(visit, pending, { problem: 'noPassword', username });

  // Counted first, so that guesses sent together cannot all get through. A right one is given back.
  const { records } = visit.runtime.sessions;
  const guesses = `guesses:${user.uuid}`;
  if ((await records.count(guesses, 1, GUESSES_MS)) > MAX_GUESSES) {
    visit.res.setHeader('Retry-After', GUESSES_MS / 1000);
    return askAgain(visit, pending, { problem: 'tooManyGuesses', username });
  }
  const id = await askVerify(visit, { username, password }, user);
  if (id === undefined) return askAgain(visit, pending, { problem: 'wrongCredentials', username });
  await records.count(guesses, -1, GUESSES_MS);
  await settle(visit, pending, { id, via: 'credentials' });
}

/** POST <authPath>/account/create. The profile is UAE PASS's: nothing in the form can change it. */
export async function createAccount(visit: Visit): Promise<void> {
  const { pending, form } = await receive(visit, 'create');
  if (form) await settle(visit, pending);
  else askAgain(visit, pending, { problem: 'badForm' });
}

/** `req.uaePass.linkAccount()`: the host has proved the account its own way. */
export async function linkAccount(visit: Visit, id: unknown): Promise<void> {
  const { runtime, req, res } = visit;
  if (!accountsOf(visit).link) throw new UaePassError('invalid_settings', 'Set accounts.link.');
  noStore(res);
  try {
    requireOwnPost(req, runtime);
    const pending = requirePending(visit);
    await settle(visit, pending, { id: accountIdFrom(id, 'linkAccount()'), via: 'host' });
  } catch (error) {
    await refuse(visit, error, { page: !isBackground(req) });
  }
}

async function receive(
  visit: Visit,
  way: 'choose' | 'link' | 'create',
): Promise<{ pending: PendingLink; form: Form | undefined }> {
  const pending = requirePending(visit);
  const form = await readForm(visit.req);
  // A page left open in another tab must not link its account to whoever has signed in since.
  if (form?.person !== undefined && form.person !== tagOf(pending)) {
    throw new UaePassError('link_expired', 'The form was shown to another person.');
  }
  if (!waysFor(visit, pending)[way])
    throw new UaePassError('link_expired', `The person was not offered "${way}".`);
  return { pending, form };
}

function isWithin(value: unknown, length: number): value is string {
  return typeof value === 'string' && value.length <= length;
}

function askAgain(visit: Visit, pending: PendingLink, mistake: Mistake): void {
  const { res } = visit;
  const error = new UaePassError(CODES[mistake.problem], `The account form was refused: ${mistake.problem}.`);
  emitError(visit, error);
  if (accountsOf(visit).page) {
    const page = accountPagePath(visit);
    redirect(res, `${page}${page.includes('?') ? '&' : '?'}problem=${error.code}`);
  } else {
    res.status(error.status);
    sendAccountPage(visit, pending, mistake);
  }
}
