/** The built-in pages' look. Logical properties throughout, so that Arabic mirrors with no rules of its own. */
export const PAGE_STYLE = `:root{color-scheme:light dark;--paper:#f5f4f0;--card:#fff;--ink:#17212b;--muted:#525d68;--line:#dcdcd6;
--edge:#66707a;--accent:#14507a;--on-accent:#fff;--error:#a8231a;--uaepass:#000;--on-uaepass:#fff}
@media (prefers-color-scheme:dark){:root{--paper:#10161c;--card:#1a222b;--ink:#eaeef2;--muted:#a9b4bf;--line:#2e3945;
--edge:#7d8996;--accent:#8cc4ee;--on-accent:#0b1c29;--error:#ffa59c;--uaepass:#fff;--on-uaepass:#000}}
*{box-sizing:border-box}
body{margin:0;background:var(--paper);color:var(--ink);font:1.0625rem/1.65 system-ui,"Segoe UI","Noto Sans Arabic",Tahoma,sans-serif;overflow-wrap:anywhere}
header{background:var(--card);border-block-start:4px solid var(--accent);border-block-end:1px solid var(--line)}
header div{display:flex;align-items:center;justify-content:space-between;gap:1rem;max-inline-size:42rem;margin:auto;padding:.5rem 1rem}
header a{flex:none;padding-block:.5rem}
main{max-inline-size:40rem;margin:clamp(1rem,6vh,4rem) max(1rem,calc(50% - 20rem));padding:clamp(1.25rem,5vw,2.25rem);
background:var(--card);border:1px solid var(--line);border-radius:12px}
h1,h2{margin:0;font-weight:600;line-height:1.35}h1{font-size:clamp(1.45rem,5vw,1.85rem)}h2{font-size:1.2rem}
p{margin-block:.75rem}a{color:var(--accent);text-underline-offset:.25em}
:focus-visible{outline:3px solid var(--accent);outline-offset:2px}
section,.end{margin-block-start:1.75rem;padding-block-start:1.25rem;border-block-start:1px solid var(--line)}
.actions{display:flex;flex-wrap:wrap;gap:.75rem;margin-block-start:1.25rem}
.actions>*{flex:0 1 auto}
.button{display:inline-flex;align-items:center;justify-content:center;min-block-size:48px;padding:.5rem 1.4rem;border:2px solid var(--accent);
border-radius:8px;background:var(--accent);color:var(--on-accent);font:inherit;font-weight:600;text-align:center;text-decoration:none;cursor:pointer}
.button:hover{text-decoration:underline}.button.quiet{background:none;color:var(--accent)}
.button.uaepass{gap:.6em;border-color:var(--uaepass);border-radius:12px;background:var(--uaepass);color:var(--on-uaepass)}.button img{block-size:24px}
.end p{margin-block:0}.end .button{padding-inline:0;border:0;text-decoration:underline;text-underline-offset:.25em}
fieldset{min-inline-size:0;margin:0;padding:0;border:0}legend{padding:0}
label,legend{display:block;margin-block-start:1rem;font-weight:600}
input:not([type=radio]){inline-size:100%;min-block-size:48px;margin-block-start:.25rem;padding:.5rem .75rem;border:2px solid var(--edge);
border-radius:8px;background:var(--card);color:inherit;font:inherit}
input[aria-invalid]{border-color:var(--error)}
label.choice{display:flex;align-items:center;gap:.75rem;margin-block-start:.6rem;padding:.75rem 1rem;border:2px solid var(--line);border-radius:8px;font-weight:400;cursor:pointer}
label.choice:has(:checked){border-color:var(--accent)}
input[type=radio]{flex:none;inline-size:24px;block-size:24px;margin:0;accent-color:var(--accent)}
dl{margin-block:1rem;padding:.25rem 1rem;border-radius:8px;background:var(--paper)}
dl div{display:grid;grid-template-columns:10rem 1fr;gap:0 1rem;padding-block:.5rem}
dl div+div{border-block-start:1px solid var(--line)}dt{color:var(--muted)}dd{margin:0;font-weight:600}
.error{padding:.6rem 1rem;border-inline-start:5px solid var(--error);background:var(--paper);color:var(--error);font-weight:600}
.field-error{margin-block:0;color:var(--error);font-weight:600}
.note strong{display:inline-block;color:var(--ink)}
.note,details{color:var(--muted);font-size:.95rem}summary{padding-block:.5rem;cursor:pointer}
@media (max-width:30rem){.actions>*,.actions .button{inline-size:100%}dl div{display:block}}
`;
