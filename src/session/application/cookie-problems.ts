import type { Session } from '../session-handle.js';

/** Why the application's session could not carry a person back from UAE PASS, if it could not. */
export function cookieProblemOf(session: Session | undefined, redirectUri: URL): string | undefined {
  if (!session)
    return 'Your own session covers some requests but not this one: its path misses it, or its store is down.';
  if (typeof session.regenerate !== 'function') {
    return 'req.session does not come from express-session. If it is cookie-session, change the order: mount uaePass() before it.';
  }
  const { sameSite, secure, domain } = session.cookie;
  if (/^(strict|true)$/i.test(String(sameSite))) {
    return 'Your session cookie is SameSite=Strict, so the browser withholds it on the way back from UAE PASS.';
  }
  if (!covers(session, redirectUri.pathname))
    return 'The path of your session cookie does not cover the callback.';
  // express-session takes any truthy value for true, such as the text 'true' or 'false' from a variable.
  if (secure && redirectUri.protocol === 'http:')
    return 'Your session cookie is Secure, but baseUrl is plain HTTP.';
  if (domain && !`.${redirectUri.hostname}`.endsWith(domain.toLowerCase().replace(/^\.?/, '.'))) {
    return 'The domain of your session cookie does not cover the host name in baseUrl.';
  }
  return undefined;
}

/** Whether the browser sends this session's cookie to a path. */
export function covers(session: Session, path: string): boolean {
  const scope = (session.cookie as Session['cookie'] | undefined)?.path ?? '/';
  return `${path}/`.startsWith(scope.replace(/\/?$/, '/'));
}
