import ejs from 'ejs';
import { redirect } from '../http/reply.js';
import { isNavigation } from '../http/request-kind.js';
import { languageOf } from '../request/language.js';
import type { Visit } from '../request/visit.js';

/**
 * Answers a form by sending the browser to UAE PASS. Browsers hold each redirect after a form to the page's
 * `form-action`, and helmet's default would stop it without a word, leaving the person signed in there.
 * Unless the policy is seen to allow it, the browser gets a page that moves on by itself instead.
 */
export function leaveForUaePass(visit: Visit, url: string): void {
  const { runtime, req, res } = visit;
  if (!isNavigation(req) || req.method === 'GET' || allowsRedirect(visit)) return redirect(res, url);

  const language = languageOf(visit);
  const href = ejs.escapeXML(url);
  const label = ejs.escapeXML(runtime.messages[language].continueToUaePass);
  res.set('Refresh', `0; url=${url}`).type('html');
  res.send(
    `<!doctype html><html lang="${language}" dir="auto"><title>${label}</title><a href="${href}">${label}</a></html>`,
  );
}

/** No policy on this response proves nothing: a later middleware or a proxy may set one on the pages. */
function allowsRedirect({ runtime, res }: Visit): boolean {
  const policy = res.getHeader('Content-Security-Policy');
  if (policy === undefined) return false;
  const allowed = /form-action([^;,]*)/i.exec(String(policy))?.[1]?.split(' ');
  return (
    !allowed || runtime.formAction.every((source) => source === runtime.origin || allowed.includes(source))
  );
}
