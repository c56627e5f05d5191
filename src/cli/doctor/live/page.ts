import type { ServerResponse } from 'node:http';
import { type Html, markup } from '../../../html/markup.js';
import { sendHtmlPage } from '../../../html/page.js';
import { rows } from '../../../html/parts.js';
import type { Check } from './check.js';
import { notesOf, tableOf } from './findings.js';

const AGAIN = 'UAE PASS should send you straight back. If it asks you to approve again, approve.';

/** The title and text of each step and question, and the two failures that need explaining. */
export const TEXT = {
  signIn: [
    'Sign in',
    'Approve the sign-in in the staging app. If it is refused, this step tries another way.',
  ],
  styles: ['Try the other token requests', `Each kind of request needs a code of its own. ${AGAIN}`],
  pkce: ['Try PKCE', `This sends one code with a wrong verifier, and one with none. ${AGAIN}`],
  late: ['Send a code late', `${AGAIN} The next page then takes 12 seconds to load.`],
  control: ['Send a correct request', `The refusals so far count only if this still works. ${AGAIN}`],
  face: ['Confirm with your face', 'Pass the face check in the staging app, as the person who signed in.'],
  scanned: ['Was your face scanned?', 'Answer yes only if the app used the camera on your face just now.'],
  signOut: ['Sign out', 'UAE PASS should sign you out and send you back here.'],
  cancel: ['Cancel a sign-in', 'Start one more sign-in, and then cancel it on the page or in the app.'],
  cancelled: ['Did you cancel?', 'UAE PASS sent an error that could also mean that it refused the request.'],
  straightBack: [
    'Did UAE PASS send you straight back?',
    'Answer no if it asked you to sign in, and you did.',
  ],
  secret: ['Send a wrong secret', 'UAE PASS may then block your client. Skip this if other people use it.'],
  noScan: 'The face client gave a token with no face scan. Do not rely on face confirmation. Tell UAE PASS.',
  sessionKept:
    'UAE PASS kept its session after sign-out, so the next person can get in as the last. Tell UAE PASS.',
} as const;

/** One page that waits for the tester. With `to`, its first link leads to UAE PASS. */
export interface Prompt {
  to?: { url: string; returnPath: string; state?: string };
  question?: true;
  title?: string;
  text?: string;
}

type PromptPage = Prompt & { title: string; position: string; round: number; href: string };

export function sendPrompt(res: ServerResponse, check: Check, page: PromptPage): void {
  const { title, href, question } = page;
  const link = (choice: string, label: string, kind = ''): Html =>
    markup`<a class="button ${kind}" href="${href}${choice}">${label}</a>`;
  const links = question
    ? [link('go', 'Yes'), link('no', 'No'), link('skip', 'I am not sure', 'quiet')]
    : [link('go', title), link('skip', 'Skip this step', 'quiet')];
  const body = markup`<p>${page.text}</p><div class="actions">${links}</div>
<p class="note">${page.position}${page.to && page.round > 1 && `, round ${page.round}`}</p>
${page.to && markup`<p>If you are left at UAE PASS, come back here and choose <a href="${href}stranded">UAE PASS did not send me back</a>.</p>`}`;
  send(res, check, { title, body, notes: [...check.notes] });
}

export function sendFindings(res: ServerResponse, check: Check): void {
  const answers = tableOf(check).map(([label, seen, simulator, setting]) => ({
    label,
    value: `${seen}${simulator === 'differs' ? ' (unlike the simulator)' : ''}${setting ? `. Set ${setting}` : ''}`,
  }));
  const body = markup`<p>The check is over. The terminal shows the same answers.</p>${rows(answers)}`;
  send(res, check, { title: 'What the live check saw', body, notes: notesOf(check) });
}

function send(res: ServerResponse, check: Check, page: { title: string; body: Html; notes: string[] }): void {
  const failures = [...check.failures].map((text) => markup`<p class="notice"><b>Failed.</b> ${text}</p>`);
  const notes = page.notes.map((note) => markup`<li>${note}</li>`);
  const body = markup`${failures}${page.body}${notes.length > 0 && markup`<h2>Notes</h2><ul>${notes}</ul>`}`;
  sendHtmlPage(res, { language: 'en', service: 'Live check', title: page.title, body });
}
