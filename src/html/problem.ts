import { type Html, markup } from './markup.js';
import { type Action, button } from './parts.js';
import { type LogoUrl, uaePassButton } from './uae-pass-button.js';

export interface Problem {
  language?: string;
  message: string;
  /** The main one first. */
  actions: readonly (Action & { uaePassButton?: boolean })[];
  reference?: { label: string; value: string };
  diagnosis?: { label: string; value: string };
}

/** The body of every page that refuses someone or reports a fault. */
export function problemBody(problem: Problem, logoUrl?: LogoUrl): Html {
  const { language = '', message, actions, reference, diagnosis } = problem;
  const buttons = actions.map((action, index) =>
    action.uaePassButton
      ? uaePassButton({ ...action, language, appearance: 'auto', logoUrl })
      : button(action, { quiet: index > 0 }),
  );
  return markup`<p>${message}</p>
<div class="actions">${buttons}</div>
${reference && markup`<p class="note end">${reference.label}: <code dir="ltr">${reference.value}</code></p>`}
${diagnosis && markup`<details class="note"><summary>${diagnosis.label}</summary><p lang="en" dir="ltr">${diagnosis.value}</p></details>`}`;
}
