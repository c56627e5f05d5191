import { BUTTON_STYLE } from './uae-pass-button.js';

/** What a service's own style sheet may set. docs/pages.md lists these, so their names must stay. */
const PROPERTIES = `
:root {
  color-scheme: light dark;
  --uaepass-font: system-ui, 'Segoe UI', 'Noto Sans Arabic', Tahoma, sans-serif;
  --uaepass-radius: 8px;
  --uaepass-background: #f5f4f0;
  --uaepass-surface: #fff;
  --uaepass-text: #17212b;
  --uaepass-muted: #525d68;
  --uaepass-border: #dcdcd6;
  --uaepass-field-border: #66707a;
  --uaepass-accent: #14507a;
  --uaepass-on-accent: #fff;
  --uaepass-notice: #fbeec6;
  --uaepass-success: #dcf0e3;
  --uaepass-error: #a8231a;
}
@media (prefers-color-scheme: dark) {
  :root {
    --uaepass-background: #10161c;
    --uaepass-surface: #1a222b;
    --uaepass-text: #eaeef2;
    --uaepass-muted: #a9b4bf;
    --uaepass-border: #2e3945;
    --uaepass-field-border: #7d8996;
    --uaepass-accent: #8cc4ee;
    --uaepass-on-accent: #0b1c29;
    --uaepass-notice: #3d3210;
    --uaepass-success: #173a26;
    --uaepass-error: #ffa59c;
  }
}`;

const TEXT = `
*, ::before { box-sizing: border-box; }
body {
  display: flex; flex-direction: column; min-block-size: 100vh; margin: 0;
  background: var(--uaepass-background); color: var(--uaepass-text);
  font: 1.0625rem/1.65 var(--uaepass-font); overflow-wrap: anywhere;
}
h1, h2 { margin: 0; font-weight: 600; line-height: 1.35; }
h1 { font-size: clamp(1.45rem, 5vw, 1.85rem); }
h2 { font-size: 1.15rem; }
p { margin-block: 0.75rem; }
a { color: var(--uaepass-accent); text-underline-offset: 0.25em; }
code { unicode-bidi: isolate; user-select: all; }
summary { padding-block: 0.5rem; cursor: pointer; }
:focus-visible { outline: 3px solid var(--uaepass-accent); outline-offset: 2px; }
.note { color: var(--uaepass-muted); font-size: 0.95rem; }
.note strong { display: inline-block; color: var(--uaepass-text); }
.notice { margin-block: 1rem; padding: 0.6rem 1rem; border-radius: var(--uaepass-radius); background: var(--uaepass-notice); }
.success { background: var(--uaepass-success); font-weight: 600; }
dl { margin-block: 0.5rem; }
dl div { display: flex; flex-wrap: wrap; justify-content: space-between; column-gap: 1rem; padding-block: 0.65rem; }
dl div + div { border-block-start: 1px solid var(--uaepass-border); }
dt { color: var(--uaepass-muted); }
dd { margin: 0; font-weight: 600; }`;

const LAYOUT = `
header { border-block-end: 1px solid var(--uaepass-border); background: var(--uaepass-surface); }
.banner { margin: 0; padding: 0.4rem 1rem; background: var(--uaepass-notice); font-size: 0.9rem; text-align: center; }
.bar, nav, main, footer { inline-size: 100%; max-inline-size: 64rem; margin-inline: auto; padding-inline: clamp(1rem, 4vw, 2rem); }
.bar { display: flex; flex-wrap: wrap; align-items: center; gap: 0.25rem 1rem; padding-block: 0.6rem; }
.bar > * { padding-block: 0.5rem; }
.service { margin-inline-end: auto; color: inherit; font-size: clamp(1.05rem, 4vw, 1.25rem); font-weight: 600; text-decoration: none; }
main { flex: 1; padding-block: clamp(1rem, 5vw, 3rem); }
.narrow { max-inline-size: 40rem; margin-inline: auto; }
.card {
  padding: clamp(1.15rem, 4vw, 2rem); border: 1px solid var(--uaepass-border);
  border-radius: calc(var(--uaepass-radius) * 1.5); background: var(--uaepass-surface);
}
.card > :first-child { margin-block-start: 0; }
.card > :last-child { margin-block-end: 0; }
.end { margin-block-start: 1.75rem; padding-block-start: 1.25rem; border-block-start: 1px solid var(--uaepass-border); }
.end p { margin-block: 0; }`;

const CONTROLS = `
.actions { display: flex; flex-wrap: wrap; gap: 0.75rem; margin-block: 1.25rem; }
.button {
  display: inline-flex; align-items: center; justify-content: center; min-block-size: 48px; padding: 0.4rem 1.25rem;
  border: 2px solid var(--uaepass-accent); border-radius: var(--uaepass-radius);
  background: var(--uaepass-accent); color: var(--uaepass-on-accent);
  font: inherit; font-weight: 600; text-align: center; text-decoration: none; cursor: pointer;
}
.button:hover { text-decoration: underline; }
.quiet { background: none; color: var(--uaepass-accent); }
.end .quiet { padding-inline: 0; border: 0; text-decoration: underline; text-underline-offset: 0.25em; }
@media (max-width: 30rem) { .actions > *, .actions .button { inline-size: 100%; } }
fieldset { min-inline-size: 0; margin: 0; padding: 0; border: 0; }
label, legend { display: block; margin-block-start: 1rem; padding: 0; font-weight: 600; }
input, select {
  inline-size: 100%; min-block-size: 48px; margin-block-start: 0.25rem; padding: 0.5rem 0.75rem;
  border: 2px solid var(--uaepass-field-border); border-radius: var(--uaepass-radius);
  background: var(--uaepass-surface); color: inherit; font: inherit;
}
input[type='radio'] { flex: none; inline-size: 24px; min-block-size: 24px; margin: 0; accent-color: var(--uaepass-accent); }
.choice {
  display: block; inline-size: 100%; margin-block-start: 0.6rem; padding: 0.75rem 1rem;
  border: 2px solid var(--uaepass-border); border-radius: var(--uaepass-radius);
  background: none; color: inherit; font: inherit; text-align: start; text-decoration: none; cursor: pointer;
}
label.choice { display: flex; align-items: center; gap: 0.75rem; }
.choice strong { display: block; color: var(--uaepass-accent); }
a.choice strong { text-decoration: underline; text-underline-offset: 0.25em; }
.choice:hover { border-color: var(--uaepass-accent); }
.error-summary { margin-block-end: 1.5rem; padding: 1rem; border: 3px solid var(--uaepass-error); border-radius: var(--uaepass-radius); }
.error-summary ul { margin: 0.25rem 0 0; padding: 0; list-style: none; }
.error-summary a { display: inline-block; padding-block: 0.25rem; }
.error-summary a, .field-error { margin-block: 0; color: var(--uaepass-error); font-weight: 600; }
input[aria-invalid] { border-color: var(--uaepass-error); }
`;

/** The one style sheet. It uses logical properties throughout, so Arabic mirrors with no rules of its own. */
export const STYLE = PROPERTIES + TEXT + LAYOUT + CONTROLS + BUTTON_STYLE;
