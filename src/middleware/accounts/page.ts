import { digest } from '../../base/digest.js';
import type { User } from '../../protocol/user.js';
import type { AccountChoice, PendingLink } from '../../session/store.js';
import { type Html, markup } from '../http/html.js';
import type { Messages } from '../messages/index.js';
import { actionButton, otherLanguage, sendPage } from '../pages/built-in-page.js';
import { languageOf } from '../request/language.js';
import type { RequestState } from '../request/request-state.js';
import { offersFor } from './offers.js';

/** What was wrong with a form. `problem` is the key of its message. */
export interface FormError {
  problem:
    | 'noChoice'
    | 'noUsername'
    | 'noPassword'
    | 'badFields'
    | 'badForm'
    | 'wrongCredentials'
    | 'tooManyGuesses';
  /** Shown again, so that it need not be typed again. */
  username?: string;
}

interface Parts {
  text: Messages;
  /** A form that posts to one of the account routes. */
  form: (way: string, fields: Html, submit: string, quiet?: boolean) => Html;
}

/** Ties a form to the person whom it was shown to. */
export function formTokenOf({ person }: PendingLink): string {
  return digest(person.user.uuid).slice(0, 16);
}

/** One page, with whichever of the three ways are open to the person, and always a way out. */
export function sendAccountPage(request: RequestState, pending: PendingLink, formError?: FormError): void {
  const { paths, messages } = request.runtime;
  const { user } = pending.person;
  const language = languageOf(request);
  const text = messages[language];
  const { choose, link, create } = offersFor(request, pending);
  const both = link && create;
  const parts: Parts = {
    text,
    form: (
      way,
      fields,
      submit,
      quiet,
    ) => markup`<form method="post" action="${paths.auth}/account/${way}" data-turbo="false" hx-boost="false" novalidate>
<input type="hidden" name="person" value="${formTokenOf(pending)}">${fields}
<div class="actions"><button class="button${quiet && ' quiet'}">${submit}</button></div></form>`,
  };
  const section = (id: string, heading: string, content: Html): Html =>
    both ? markup`<section id="${id}"><h2>${heading}</h2>${content}</section>` : content;
  const name = user.name[language] ?? user.name.en ?? user.name.ar;

  const body = markup`${name && markup`<p class="note">${text.confirmedAs} <strong><bdi>${name}</bdi></strong></p>`}
${formError && markup`<p class="error" id="problem" role="alert">${text[formError.problem]}</p>`}
${both && markup`<p>${text.linkOrCreateMessage}</p><p><a href="#create">${text.createHeading}</a></p>`}
${choose && choiceForm(parts, pending.choices, formError)}
${link && section('link', text.linkHeading, credentialsForm(parts, formError))}
${create && section('create', text.createHeading, signUpForm(parts, { user, name, quiet: both }))}
<div class="end"><p class="note">${text.giveUpMessage}</p>
${actionButton({ label: text.giveUp, href: `${paths.auth}/logout`, method: 'post' }, false)}</div>`;

  sendPage(request, {
    language,
    title: text[choose ? 'chooseTitle' : both ? 'linkOrCreateTitle' : link ? 'linkTitle' : 'createTitle'],
    alert: formError && text.errorPrefix,
    translation: `${paths.auth}/account?lang=${otherLanguage(language)}`,
    body,
  });
}

/** A mistake in one field is said again there, since its colour alone would not tell everyone. */
function beside(
  text: Messages,
  formError: FormError | undefined,
  problem: FormError['problem'],
): Html | false {
  return formError?.problem === problem && markup`<p class="field-error">${text[problem]}</p>`;
}

function choiceForm({ text, form }: Parts, choices: readonly AccountChoice[], formError?: FormError): Html {
  const options = choices.map(
    ({ id, label }) =>
      markup`<label class="choice"><input type="radio" name="account" value="${String(id)}" required><bdi>${label}</bdi></label>`,
  );
  const fields = markup`<fieldset${formError && markup` aria-describedby="problem"`}><legend>${text.chooseLegend}</legend>${beside(text, formError, 'noChoice')}${options}</fieldset>`;
  return markup`<p>${text.chooseMessage}</p>${form('choose', fields, text.chooseButton)}`;
}

function credentialsForm({ text, form }: Parts, formError?: FormError): Html {
  const { problem, username = '' } = formError ?? {};
  const marked = (fine: FormError['problem']): Html | false =>
    problem !== undefined &&
    ![fine, 'tooManyGuesses', 'badForm'].includes(problem) &&
    markup` aria-invalid="true" aria-describedby="problem"`;
  const fields = markup`<label for="username">${text.username}</label>${beside(text, formError, 'noUsername')}
<input id="username" name="username" value="${username}" dir="auto" autocomplete="username" autocapitalize="none" spellcheck="false" required${marked('noPassword')}>
<label for="password">${text.password}</label>${beside(text, formError, 'noPassword')}
<input id="password" name="password" type="password" dir="auto" autocomplete="current-password" required${marked('noUsername')}>`;
  return markup`<p>${text.linkMessage}</p>${form('link', fields, text.linkButton)}`;
}

/** The profile is shown as text, not as fields: it cannot be changed here. */
function signUpForm(
  { text, form }: Parts,
  { user, name, quiet }: { user: User; name?: string; quiet: boolean },
): Html {
  const emiratesId = user.emiratesId?.replace(/^(...)(....)(.{7})/, '$1-$2-$3-');
  const row = (label: string, value: string | undefined, direction = 'ltr'): Html | undefined =>
    value === undefined
      ? undefined
      : markup`<div><dt>${label}</dt><dd><bdi dir="${direction}">${value}</bdi></dd></div>`;
  const rows = [
    row(text.fullName, name, 'auto'),
    row(text.emiratesId, emiratesId),
    row(text.email, user.email),
    row(text.mobile, user.mobile),
  ];
  const profile = markup`${rows.some(Boolean) && markup`<dl>${rows}</dl>`}<p class="note">${text.readOnlyMessage}</p>`;
  return markup`<p>${text.createMessage}</p>${form('create', profile, text.createButton, quiet)}`;
}
