import { hash } from 'node:crypto';
import ejs from 'ejs';
import type { Response } from 'express';
import type { ProblemPage } from '../setup/page.js';

const STYLE = `:root{color-scheme:light dark;font:1.0625rem/1.6 system-ui,sans-serif}
main{max-width:36rem;margin:10vh auto;padding:0 1.25rem;overflow-wrap:anywhere}h1{line-height:1.3}
a,button,summary{display:inline-block;padding-block:.6rem;font:inherit}button{padding-inline:1.2rem}
summary{display:list-item}`;

const TEMPLATE = `<!doctype html>
<html lang="<%= page.language %>" dir="<%= page.language === 'ar' ? 'rtl' : 'ltr' %>">
<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title><%= page.title %></title><style>${STYLE}</style>
<main><h1><%= page.title %></h1><p><%= page.message %></p>
<% for (const { label, href, method } of page.actions) { if (method === 'post') { -%>
<form method="post" action="<%= href %>"><button><%= label %></button></form>
<% } else { -%>
<div><a href="<%= href %>"><%= label %></a></div>
<% } } -%>
<p><%= page.reference.label %>: <bdi><%= page.reference.value %></bdi></p>
<% if (page.diagnosis) { -%>
<details><summary><%= page.diagnosis.label %></summary><p lang="en" dir="ltr"><%= page.diagnosis.value %></p></details>
<% } -%>
<a lang="<%= page.translation.language %>" href="<%= page.translation.href %>"><%= page.translation.label %></a>
</main></html>`;

const render = ejs.compile(TEMPLATE, { strict: true, localsName: 'page' });
const styleHash = hash('sha256', STYLE, 'base64');

/** The page for a host that has no `onError`. It needs no view engine or asset, and brings its own policy. */
export function sendPlainPage(res: Response, page: ProblemPage, formAction: readonly string[]): void {
  res.set({
    'Content-Security-Policy': `default-src 'none'; style-src 'sha256-${styleHash}'; form-action ${formAction.join(' ')}; base-uri 'none'; frame-ancestors 'none'`,
    'Referrer-Policy': 'same-origin',
    'X-Content-Type-Options': 'nosniff',
  });
  res.type('html').send(render(page));
}
