import { type Html, markup } from './markup.js';

/** A way forward. A `post` is a form with one button and no fields. */
export interface Action {
  label: string;
  href: string;
  /** `get` by default. */
  method?: 'get' | 'post';
}

export function button({ label, href, method }: Action, { quiet }: { quiet: boolean }): Html {
  const look = quiet ? 'button quiet' : 'button';
  return method === 'post'
    ? markup`<form method="post" action="${href}"><button class="${look}">${label}</button></form>`
    : markup`<a class="${look}" href="${href}">${label}</a>`;
}

/** A row of buttons. The first is the main one. */
export function actions(list: readonly Action[]): Html {
  return markup`<div class="actions">${list.map((action, index) => button(action, { quiet: index > 0 }))}</div>`;
}

export interface Row {
  label: string;
  /** A row with no value is left out. */
  value: string | undefined;
  /** The value's own language, where it does not follow the page's. Give `en` for a number or an email address. */
  language?: 'en' | 'ar';
}

export function rows(list: readonly Row[]): Html {
  const items = list
    .filter(({ value }) => value)
    .map(({ label, value, language }) => {
      const attributes = language && languageAttributes(language);
      return markup`<div><dt>${label}</dt><dd><bdi${attributes}>${value}</bdi></dd></div>`;
    });
  return markup`${items.length > 0 && markup`<dl>${items}</dl>`}`;
}

export function languageAttributes(language: 'en' | 'ar'): Html {
  return markup` lang="${language}" dir="${language === 'ar' ? 'rtl' : 'ltr'}"`;
}

/** Says that something was done. */
export function successNotice(text: string | undefined): Html {
  return markup`${text && markup`<p class="notice success" role="status">${text}</p>`}`;
}

export interface FieldError {
  /** The id of the control that puts it right. The summary links there. */
  field: string;
  message: string;
}

/** It takes the focus as the page loads, with no script. */
export function errorSummary(heading: string, errors: readonly FieldError[]): Html {
  const links = errors.map(({ field, message }) => markup`<li><a href="#${field}">${message}</a></li>`);
  return markup`<div class="error-summary" tabindex="-1" autofocus>
<div role="alert"><h2>${heading}</h2><ul>${links}</ul></div></div>`;
}

/** Says the error again beside its field, since a colour alone would not tell everyone. */
export function fieldError({ field, message }: FieldError): Html {
  return markup`<p class="field-error" id="${field}-error">${message}</p>`;
}

/** A labelled input, with its error if `errors` has one for it. */
export function textField(
  { name, label, attributes }: { name: string; label: string; attributes: Html },
  errors: readonly FieldError[],
): Html {
  const error = errors.find(({ field }) => field === name);
  const invalid = error && markup` aria-invalid="true" aria-describedby="${name}-error"`;
  return markup`<label for="${name}">${label}</label>${error && fieldError(error)}
<input id="${name}" name="${name}" ${attributes} required${invalid}>`;
}
