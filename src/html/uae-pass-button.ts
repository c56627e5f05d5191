import { type Html, markup } from './markup.js';

/** One URL for both buttons, or one for each: the logo is white on a black button, and black on a white one. */
export type LogoUrl = string | { onBlack: string; onWhite: string };

export interface UaePassButton {
  label: string;
  href: string;
  language: string;
  /** `auto` is black, and white when the device is in dark mode. */
  appearance: 'black' | 'white' | 'auto';
  logoUrl: LogoUrl | undefined;
}

/** UAE PASS prescribes the shape: black, or white with an outline; at least 140 × 30 pt; corners of 12 px. */
export const BUTTON_STYLE = `a.uaepass-button {
  display: inline-flex; align-items: center; justify-content: center; gap: 0.6em; box-sizing: border-box;
  min-width: 140pt; min-height: 48px; padding: 0.6em 1.5em; border: 1px solid #000; border-radius: 12px;
  background: #000; color: #fff; font-weight: 600; text-align: center; text-decoration: none;
}
a.uaepass-button:hover { text-decoration: underline; }
a.uaepass-button picture { flex: none; }
a.uaepass-button img { display: block; width: auto; height: 24px; }
a.uaepass-button-white { background: #fff; color: #000; }
@media (prefers-color-scheme: dark) { a.uaepass-button-auto { background: #fff; color: #000; } }
`;

/** It tells Turbo and htmx to leave it alone, so that the browser itself goes to UAE PASS. */
export function uaePassButton({ label, href, language, appearance, logoUrl }: UaePassButton): Html {
  const logo = logoUrl && logoFor(appearance, logoUrl);
  return markup`<a class="uaepass-button uaepass-button-${appearance}" lang="${language}" data-turbo="false" hx-boost="false" href="${href}">${logo}${label}</a>`;
}

function logoFor(appearance: UaePassButton['appearance'], logoUrl: LogoUrl): Html {
  const image = (url: string): Html => markup`<img src="${url}" alt="">`;
  if (typeof logoUrl === 'string') return image(logoUrl);
  if (appearance === 'black') return image(logoUrl.onBlack);
  if (appearance === 'white') return image(logoUrl.onWhite);
  // In srcset, a space would end the URL.
  const inDarkMode = logoUrl.onWhite.replace(/\s/g, encodeURIComponent);
  return markup`<picture><source media="(prefers-color-scheme: dark)" srcset="${inDarkMode}">${image(logoUrl.onBlack)}</picture>`;
}
