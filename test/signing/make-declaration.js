// Writes public/declaration.pdf from the words in src/app/signing/declaration.ts. Build first.
// Usage: CHROMIUM_PATH=/usr/bin/chromium node test/signing/make-declaration.js
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { chromium } from 'playwright-core';
import { BOX, DECLARATION } from '../../dist/app/signing/declaration.js';

const PAGE = { width: 596, height: 842 };

const fontFace = (script) => {
  const file = `@fontsource/ibm-plex-sans-arabic/files/ibm-plex-sans-arabic-${script}-400-normal.woff2`;
  const bytes = readFileSync(createRequire(import.meta.url).resolve(file), 'base64');
  return `@font-face { font-family: ${script}; src: url(data:font/woff2;base64,${bytes}); }`;
};

const section = (language, dir) => {
  const { title, paragraphs } = DECLARATION[language];
  return `<section lang="${language}" dir="${dir}"><h1>${title}</h1><p>${paragraphs.join('</p><p>')}</p></section>`;
};

const html = `<!doctype html><html lang="en"><title>${DECLARATION.en.title}</title><style>
${fontFace('latin')} ${fontFace('arabic')}
@page { size: ${PAGE.width}pt ${PAGE.height}pt; margin: 0; }
body { margin: 0; padding: 48pt 64pt 0; font: 13pt/1.7 latin, arabic; }
h1 { margin: 24pt 0 0; font-size: 21pt; font-weight: 400; }
footer {
  position: absolute; top: ${PAGE.height - BOX.y + 6}pt; left: ${BOX.x}pt; width: ${BOX.width}pt;
  display: flex; justify-content: space-between; border-top: 0.75pt solid; font-size: 11pt;
}
</style>${section('ar', 'rtl')}${section('en', 'ltr')}
<footer><span>Signature</span><span lang="ar">التوقيع</span></footer>`;

const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM_PATH,
  args: ['--host-resolver-rules=MAP * ~NOTFOUND', '--no-proxy-server', '--font-render-hinting=none'],
});
const page = await browser.newPage();
await page.setContent(html);
await page.evaluate('document.fonts.ready');
await page.pdf({ path: 'public/declaration.pdf', preferCSSPageSize: true, tagged: true });
await browser.close();
