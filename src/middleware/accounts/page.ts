import { type Html, markup } from '../../html/markup.js';
import { otherLanguage } from '../../html/page.js';
import { button, type FieldError, fieldError, rows, textField } from '../../html/parts.js';
import type { User } from '../../protocol/user.js';
import type { AccountChoice, PendingLink } from '../../session/store.js';
import { formTokenOf } from '../flow/pending.js';
import { queryOf, single } from '../http/request-kind.js';
import type { Messages } from '../messages/index.js';
import { sendPage } from '../pages/built-in-page.js';
import { languageOf } from '../request/language.js';
import type { RequestState } from '../request/request-state.js';
import { offersFor } from './offers.js';

type FormName = 'choose' | 'link' | 'create';

/** Each mistake's form, and the id of the control that puts it right. Its name is the key of its message. */
const MISTAKES = {
  noChoice: { form: 'choose', field: 'account' },
  noUsername: { form: 'link', field: 'username' },
  noPassword: { form: 'link', field: 'password' },
  passwordAgain: { form: 'link', field: 'password' },
  badFields: { form: 'link', field: 'username' },
  wrongCredentials: { form: 'link', field: 'username' },
  tooManyGuesses: { form: 'link', field: 'submit' },
  tooManyFailures: { form: 'link', field: 'submit' },
  badForm: { form: 'create', field: 'submit' },
} as const;

type Mistake = keyof typeof MISTAKES;

/** What was wrong with a form. */
export interface FormProblem {
  /** `noCredentials` is both `noUsername` and `noPassword`. */
  problem: Mistake | 'noCredentials';
  /** Shown again, so that it need not be typed again. */
  username?: string;
}

/** Shows one form, and always a way out. Someone who may either link or create is first asked which. */
export function sendAccountPage(request: RequestState, pending: PendingLink, formError?: FormProblem): void {
  const { paths, messages } = request.runtime;
  const path = `${paths.auth}/account`;
  const language = languageOf(request);
  const text = messages[language];
  const { user } = pending.person;
  const name = user.name[language] ?? user.name.en ?? user.name.ar;

  const offers = offersFor(request, pending);
  const offered = (['choose', 'link', 'create'] as const).filter((one) => offers[one]);
  const mistakes = mistakesIn(formError);
  const asked = mistakes[0] ? MISTAKES[mistakes[0]].form : single(queryOf(request.req), 'form');
  const form = offered.length === 1 ? offered[0] : offered.find((one) => one === asked);
  const errors = mistakes
    .filter((mistake) => MISTAKES[mistake].form === form)
    .map((mistake) => ({ field: MISTAKES[mistake].field, message: text[mistake] }));

  const fields: Record<FormName, () => Html> = {
    choose: () => accountChoices(text, pending.choices, errors),
    link: () => credentialFields(text, formError?.username, errors),
    create: () => profile(text, user, name),
  };
  const content = form
    ? markup`<p>${text[`${form}Message`]}</p>
<form method="post" action="${path}/${form}" data-turbo="false" hx-boost="false" novalidate>
<input type="hidden" name="person" value="${formTokenOf(pending)}">${fields[form]()}
<div class="actions"><button id="submit" class="button">${text[`${form}Button`]}</button>
${offered.length > 1 && button({ label: text.goBack, href: path }, { quiet: true })}</div></form>`
    : linkOrCreateQuestion(text, path);

  sendPage(request, {
    language,
    title: text[`${form ?? 'linkOrCreate'}Title`],
    errors,
    translation: `${path}?${form && offered.length > 1 ? `form=${form}&` : ''}lang=${otherLanguage(language)}`,
    body: markup`${name && markup`<p class="note">${text.confirmedAs} <strong><bdi>${name}</bdi></strong></p>`}
${content}
<div class="end"><p class="note">${text.giveUpMessage}</p>
${button({ label: text.giveUp, href: `${paths.auth}/logout`, method: 'post' }, { quiet: true })}</div>`,
  });
}

function mistakesIn(formError: FormProblem | undefined): Mistake[] {
  if (!formError) return [];
  const { problem } = formError;
  if (problem === 'noCredentials') return ['noUsername', 'noPassword'];
  // We do not say which of the two was wrong, and a password is never filled in again.
  return problem === 'wrongCredentials' || problem === 'badFields' ? [problem, 'passwordAgain'] : [problem];
}

function linkOrCreateQuestion(text: Messages, path: string): Html {
  const answers = (['link', 'create'] as const).map(
    (form) =>
      markup`<a class="choice" href="${path}?form=${form}"><strong>${text[`${form}Heading`]}</strong> ${text[`${form}Hint`]}</a>`,
  );
  return markup`<p>${text.linkOrCreateMessage}</p><h2>${text.linkOrCreateQuestion}</h2>${answers}`;
}

function accountChoices(text: Messages, choices: readonly AccountChoice[], [error]: FieldError[]): Html {
  const options = choices.map(
    ({ id, label }, index) =>
      markup`<label class="choice"><input type="radio"${index === 0 && markup` id="account"`} name="account" value="${id}" required><bdi>${label}</bdi></label>`,
  );
  return markup`<fieldset${error && markup` aria-describedby="account-error"`}><legend>${text.chooseLegend}</legend>
${error && fieldError(error)}${options}</fieldset>`;
}

function credentialFields(text: Messages, typed: string | undefined, errors: FieldError[]): Html {
  const username = markup`value="${typed}" dir="auto" autocomplete="username" autocapitalize="none" spellcheck="false"`;
  const password = markup`type="password" dir="auto" autocomplete="current-password"`;
  return markup`${textField({ name: 'username', label: text.username, attributes: username }, errors)}
${textField({ name: 'password', label: text.password, attributes: password }, errors)}`;
}

/** The profile is shown as text, not as fields: it cannot be changed here. */
function profile(text: Messages, user: User, name: string | undefined): Html {
  const emiratesId = user.emiratesId?.replace(/^(...)(....)(.{7})/, '$1-$2-$3-');
  const details = rows([
    { label: text.fullName, value: name },
    { label: text.emiratesId, value: emiratesId, language: 'en' },
    { label: text.email, value: user.email, language: 'en' },
    { label: text.mobile, value: user.mobile, language: 'en' },
  ]);
  return markup`${details}<p class="note">${text.readOnlyMessage}</p>`;
}
