import ejs from 'ejs';
import { languageOf } from './language.js';
import { redirect, type Visit } from './visit.js';

/**
 * Answers a form by sending the browser to UAE PASS. Browsers hold each redirect after a form to the page's
 * `form-action`, and helmet's default would stop it without a word, leaving the person signed in there.
 * Under such a policy the browser gets a page that moves on by itself, which is no longer the form's doing.
 */
export function leaveForUaePass(visit: Visit, url: string): void {
  const { runtime, req, res } = visit;
  const policy = String(res.getHeader('Content-Security-Policy'));
  const allowed = /form-action([^;,]*)/i.exec(policy)?.[1]?.split(' ');
  const blocked =
    allowed && runtime.formAction.some((one) => one !== runtime.origin && !allowed.includes(one));
  const browser = req.headers['sec-fetch-dest'] === 'document';
  if (!browser || !blocked || req.method === 'GET') return redirect(res, url);

  const language = languageOf(visit);
  const [href, label] = [url, runtime.messages[language].continueToUaePass].map((text) =>
    ejs.escapeXML(text),
  ) as [string, string];
  res.set('Refresh', `0; url=${url}`).type('html');
  res.send(
    `<!doctype html><html lang="${language}" dir="auto"><title>${label}</title><a href="${href}">${label}</a></html>`,
  );
}
