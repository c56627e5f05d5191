import { digest } from '../../base/digest.js';
import type { User } from '../../protocol/user.js';
import type { AccountChoice, PendingLink } from '../../session/records.js';
import { type Html, markup } from '../http/html.js';
import type { Messages } from '../messages/index.js';
import { actionButton, otherLanguage, sendPage } from '../refusals/built-in-page.js';
import { languageOf } from '../request/language.js';
import type { Visit } from '../request/visit.js';
import { waysFor } from './ways.js';

/** What was wrong with a form. `problem` is the key of its message. */
export interface Mistake {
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
export function tagOf({ person }: PendingLink): string {
  return digest(person.user.uuid).slice(0, 16);
}

/** One page, with whichever of the three ways are open to the person, and always a way out. */
export function sendAccountPage(visit: Visit, pending: PendingLink, mistake?: Mistake): void {
  const { paths, messages } = visit.runtime;
  const { user } = pending.person;
  const language = languageOf(visit);
  const text = messages[language];
  const { choose, link, create } = waysFor(visit, pending);
  const both = link && create;
  const parts: Parts = {
    text,
    form: (
      way,
      fields,
      submit,
      quiet,
    ) => markup`<form method="post" action="${paths.auth}/account/${way}" data-turbo="false" hx-boost="false" novalidate>
<input type="hidden" name="person" value="${tagOf(pending)}">${fields}
<div class="actions"><button class="button${quiet && ' quiet'}">${submit}</button></div></form>`,
  };
  const section = (id: string, heading: string, content: Html): Html =>
    both ? markup`<section id="${id}"><h2>${heading}</h2>${content}</section>` : content;
  const name = user.name[language] ?? user.name.en ?? user.name.ar;

  const body = markup`${name && markup`<p class="note">${text.confirmedAs} <strong><bdi>${name}</bdi></strong></p>`}
${mistake && markup`<p class="error" id="problem" role="alert">${text[mistake.problem]}</p>`}
${both && markup`<p>${text.linkOrCreateMessage}</p><p><a href="#create">${text.createHeading}</a></p>`}
${choose && choiceForm(parts, pending.choices, mistake)}
${link && section('link', text.linkHeading, credentialsForm(parts, mistake))}
${create && section('create', text.createHeading, signUpForm(parts, { user, name, quiet: both }))}
<div class="end"><p class="note">${text.giveUpMessage}</p>
${actionButton({ label: text.giveUp, href: `${paths.auth}/logout`, method: 'post' }, false)}</div>`;

  sendPage(visit, {
    language,
    title: text[choose ? 'chooseTitle' : both ? 'linkOrCreateTitle' : link ? 'linkTitle' : 'createTitle'],
    alert: mistake && text.errorPrefix,
    translation: `${paths.auth}/account?lang=${otherLanguage(language)}`,
    body,
  });
}

/** A mistake in one field is said again there, since its colour alone would not tell everyone. */
function beside(text: Messages, mistake: Mistake | undefined, problem: Mistake['problem']): Html | false {
  return mistake?.problem === problem && markup`<p class="field-error">${text[problem]}</p>`;
}

function choiceForm({ text, form }: Parts, choices: readonly AccountChoice[], mistake?: Mistake): Html {
  const options = choices.map(
    ({ id, label }) =>
      markup`<label class="choice"><input type="radio" name="account" value="${String(id)}" required><bdi>${label}</bdi></label>`,
  );
  const fields = markup`<fieldset${mistake && markup` aria-describedby="problem"`}><legend>${text.chooseLegend}</legend>${beside(text, mistake, 'noChoice')}${options}</fieldset>`;
  return markup`<p>${text.chooseMessage}</p>${form('choose', fields, text.chooseButton)}`;
}

function credentialsForm({ text, form }: Parts, mistake?: Mistake): Html {
  const { problem, username = '' } = mistake ?? {};
  const marked = (fine: Mistake['problem']): Html | false =>
    problem !== undefined &&
    ![fine, 'tooManyGuesses', 'badForm'].includes(problem) &&
    markup` aria-invalid="true" aria-describedby="problem"`;
  const fields = markup`<label for="username">${text.username}</label>${beside(text, mistake, 'noUsername')}
<input id="username" name="username" value="${username}" dir="auto" autocomplete="username" autocapitalize="none" spellcheck="false" required${marked('noPassword')}>
<label for="password">${text.password}</label>${beside(text, mistake, 'noPassword')}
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
