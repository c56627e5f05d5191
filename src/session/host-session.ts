import type { Request } from 'express';
import { UaePassError } from '../protocol/error.js';
import { sessionOf } from './sessions.js';

/** Refuses, with the reason, a session of the host's that could not carry a person back from UAE PASS. */
export function requireUsableSession(req: Request, redirectUri: URL): void {
  const reason = faultOf(req, redirectUri);
  if (reason) throw new UaePassError('session_unusable', reason);
}

function faultOf(req: Request, redirectUri: URL): string | undefined {
  const session = sessionOf(req);
  if (!session)
    return 'Your own session covers some requests but not this one: its path misses it, or its store is down.';
  if (typeof session.regenerate !== 'function') return 'req.session does not come from express-session.';
  const { sameSite, path = '/', secure } = session.cookie;
  if (/^(strict|true)$/i.test(String(sameSite))) {
    return 'Your session cookie is SameSite=Strict, so the browser withholds it on the way back from UAE PASS.';
  }
  if (!`${redirectUri.pathname}/`.startsWith(path.replace(/\/?$/, '/'))) {
    return 'The path of your session cookie does not cover the callback.';
  }
  if (secure === true && redirectUri.protocol === 'http:') {
    return 'Your session cookie is Secure, but baseUrl is plain HTTP.';
  }
  return undefined;
}
