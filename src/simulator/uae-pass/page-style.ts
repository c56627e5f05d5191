export const STYLE = `:root {
  color-scheme: light dark;
  font:
    1rem/1.5 system-ui,
    sans-serif;
  --paper: #f6f4fb;
  --card: #fff;
  --ink: #1d1a26;
  --line: #7b7390;
  --accent: #55349b;
}
@media (prefers-color-scheme: dark) {
  :root {
    --paper: #17141f;
    --card: #231f30;
    --ink: #efecf7;
    --line: #8d85a3;
    --accent: #c8b2fa;
  }
}
body {
  margin: 0;
  background: var(--paper);
  color: var(--ink);
  overflow-wrap: anywhere;
}
header {
  padding: 0.75rem 1rem;
  background: #55349b;
  color: #fff;
  font-weight: 600;
  text-align: center;
}
main {
  max-width: 30rem;
  margin: 0 auto;
  padding: 1rem 1.25rem 2rem;
}
h1 {
  margin-block-end: 0;
  font-size: 1.5rem;
}
p {
  margin-block-start: 0.25rem;
}
form {
  display: grid;
  gap: 0.625rem;
}
button,
select {
  padding: 0.7rem 1rem;
  border: 1px solid var(--line);
  border-radius: 0.5rem;
  background: var(--card);
  color: inherit;
  font: inherit;
  text-align: start;
  cursor: pointer;
}
button:hover {
  border-color: var(--accent);
  box-shadow: 0 0 0 1px var(--accent);
}
button span {
  display: block;
  font-size: 0.9rem;
}
.cancel {
  background: none;
  text-align: center;
}
label {
  margin-block-end: -0.375rem;
  font-size: 0.9rem;
}
select {
  margin-block-end: 0.75rem;
  padding-block: 0.4rem;
}
a {
  display: inline-block;
  margin-block-start: 1rem;
  padding-block: 0.5rem;
  color: var(--accent);
}
:focus-visible {
  outline: 3px solid var(--accent);
  outline-offset: 2px;
}
`;
