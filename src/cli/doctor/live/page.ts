import { hash } from 'node:crypto';
import type { ServerResponse } from 'node:http';
import ejs from 'ejs';
import { HEADINGS, notesOn, rowsOf } from './table.js';
import type { Run, StepName } from './run.js';
import { LATE_SECONDS } from './script.js';

const AGAIN = 'UAE PASS should send you straight back. If it asks you to approve again, do.';

const STEPS: Record<StepName, { title: string; text: string; go: string }> = {
  signIn: {
    title: 'Sign in',
    text: 'Sign in to UAE PASS, and approve it in the staging app. An SOP3 account shows the most. If a request is refused, this step comes again and tries another way.',
    go: 'Sign in',
  },
  styles: {
    title: 'Try the other token requests',
    text: `Each style needs a code of its own, so this step comes more than once. ${AGAIN}`,
    go: 'Fetch a code',
  },
  pkce: { title: 'Try PKCE', text: `This shows whether PKCE protects a code. ${AGAIN}`, go: 'Fetch a code' },
  late: {
    title: 'Send a code late',
    text: `${AGAIN} The next page then takes ${LATE_SECONDS} seconds to load, while the code grows old.`,
    go: 'Fetch a code and wait',
  },
  face: {
    title: 'Confirm with your face',
    text: 'Pass the face check in the staging app, as the person who signed in.',
    go: 'Start the face check',
  },
  signOut: {
    title: 'Sign out',
    text: 'UAE PASS should sign you out and send you back here.',
    go: 'Sign out',
  },
  cancel: {
    title: 'Cancel a sign-in',
    text: 'Start one more sign-in, but do not approve it. Cancel it on the page or in the app.',
    go: 'Start a sign-in to cancel',
  },
};

const STYLE = `:root{color-scheme:light dark;background:Canvas;color:CanvasText;font:1.0625rem/1.55 system-ui,sans-serif}
main{max-width:36rem;margin:6vh auto;padding:0 1.25rem;overflow-wrap:anywhere}main:has(table){max-width:66rem}
h1{margin-top:0;font-size:1.7rem;line-height:1.25}h2{margin:2rem 0 0;font-size:1.1rem}
a{display:inline-block;margin:.25rem 1.25rem .25rem 0;padding-block:.6rem}
.go{padding-inline:1.25rem;border-radius:.5rem;background:#1d4f91;color:#fff;font-weight:600;text-decoration:none}
:focus-visible{outline:3px solid;outline-color:CanvasText;outline-offset:2px}
progress{width:100%}[aria-current]{font-weight:700}ol,ul{padding-left:1.5rem}
section{overflow-x:auto}table{width:100%;border-collapse:collapse;overflow-wrap:normal}
th,td{padding:.4rem 1rem .4rem 0;border-bottom:1px solid GrayText;text-align:left;vertical-align:top}
tbody th{min-width:9rem;font-weight:400}td:last-child{white-space:nowrap}`;

const TEMPLATE = `<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title><%= page.title %> · Live check</title><link rel="icon" href="data:,"><style>${STYLE}</style>
<main>
<% if (page.rows) { -%>
<h1><%= page.title %></h1>
<p>The check is over, and you can close this page. The terminal shows the same table.</p>
<% for (const setting of page.settings) { %><p><strong>Set <code><%= setting %></code></strong></p><% } -%>
<section tabindex="0" aria-label="Answers"><table>
<thead><tr><% for (const heading of page.headings) { %><th scope="col"><%= heading %></th><% } %></tr></thead>
<tbody><% for (const [question, ...cells] of page.rows) { -%>
<tr><th scope="row"><%= question %></th><% for (const cell of cells) { %><td><%= cell %></td><% } %></tr>
<% } %></tbody></table></section>
<% } else { -%>
<p><label>Live check: step <%= page.at + 1 %> of <%= page.steps.length %><%= page.round > 1 ? ', round ' + page.round : '' %>
<progress value="<%= page.at %>" max="<%= page.steps.length %>"></progress></label></p>
<h1><%= page.title %></h1>
<p><%= page.text %></p>
<p><a class="go" href="<%= page.href %>go"><%= page.go %></a> <a href="<%= page.href %>skip">Skip this step</a></p>
<p>If you are left at UAE PASS, on an error or any other page, come back here and say so.<br>
<a href="<%= page.href %>stranded">UAE PASS did not send me back</a></p>
<% } -%>
<% if (page.notes.length > 0) { -%>
<h2>Notes</h2>
<ul><% for (const note of page.notes) { %><li><%= note %></li><% } %></ul>
<% } -%>
<% if (page.steps) { -%>
<h2>Steps</h2>
<ol><% page.steps.forEach((title, index) => { %><li<% if (index === page.at) { %> aria-current="step"<% } %>><%= title %></li><% }) %></ol>
<% } -%>
</main></html>`;

const render = ejs.compile(TEMPLATE, { strict: true, localsName: 'page' });
const POLICY = `default-src 'none'; style-src 'sha256-${hash('sha256', STYLE, 'base64')}'; img-src data:; base-uri 'none'; frame-ancestors 'none'`;

/** `href` lacks only the choice at its end. */
export function sendStep(
  res: ServerResponse,
  { runtime, notes }: Run,
  { step, round, href }: { step: StepName; round: number; href: string },
): void {
  const steps = Object.values(STEPS).filter((one) => one !== STEPS.face || runtime.faceClient);
  const progress = { steps: steps.map(({ title }) => title), at: steps.indexOf(STEPS[step]) };
  send(res, { ...STEPS[step], round, href, ...progress, notes: [...notes] });
}

export function sendFindings(res: ServerResponse, run: Run): void {
  const rows = rowsOf(run);
  const settings = rows.map((row) => row.at(-1)).filter(Boolean);
  send(res, { title: 'What the live check saw', headings: HEADINGS, rows, settings, notes: notesOn(run) });
}

function send(res: ServerResponse, page: object): void {
  res.writeHead(200, {
    'content-type': 'text/html; charset=utf-8',
    'content-security-policy': POLICY,
    'cache-control': 'no-store',
    'referrer-policy': 'no-referrer',
    'x-content-type-options': 'nosniff',
  });
  res.end(render(page));
}
