import type { ServerResponse } from 'node:http';
import { otherLanguage, type Page, sendHtmlPage } from '../html/page.js';

/** The Arabic is model-written. */
export const FRAME_MESSAGES = {
  en: {
    service: 'Simulator',
    banner: 'Simulator. This is not UAE PASS, and everyone here is fictional.',
    languageName: 'English',
  },
  ar: {
    service: 'المحاكي',
    banner: 'هذا محاكٍ وليس الهوية الرقمية، وجميع الأشخاص فيه وهميون.',
    languageName: 'العربية',
  },
};

/** Purple, so that nobody takes it for UAE PASS or for the application. */
const STYLE = `
:root { --uaepass-background: #f6f4fb; --uaepass-accent: #55349b; }
@media (prefers-color-scheme: dark) {
  :root { --uaepass-background: #17141f; --uaepass-surface: #231f30; --uaepass-accent: #c8b2fa; }
}
.banner { padding-block: 0.75rem; background: #55349b; color: #fff; font-size: 1rem; font-weight: 600; }
main { padding-block: 1rem; }
select { margin-block-end: 0.75rem; }
`;

/** `translation` is the URL of the page in the other language. A form may lead anywhere, as its answer is a redirect. */
export function sendSimulatorPage(
  res: ServerResponse,
  { translation, ...page }: Pick<Page, 'language' | 'title' | 'body'> & { translation?: string },
): void {
  const { service, banner } = FRAME_MESSAGES[page.language];
  const label = FRAME_MESSAGES[otherLanguage(page.language)].languageName;
  sendHtmlPage(res, {
    ...page,
    service,
    banner,
    style: STYLE,
    translation: translation ? { label, href: translation } : undefined,
  });
}
