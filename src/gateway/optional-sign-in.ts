// A public path works while the store is down, when the middleware refuses any request that has a session.
import type { IncomingMessage } from 'node:http';
import type { RequestHandler } from 'express';
import type { SignInFacts, UaePass } from '../index.js';

/** Runs the middleware so that it reads no session, yet knows the language and can draw a refusal. */
export function withoutSession(auth: UaePass): RequestHandler {
  return (req, res, next) => {
    const { cookie } = req.headers;
    req.headers.cookie = cookie
      ?.split(';')
      .filter((pair) => /^[^=]*\.lang=/.test(pair))
      .join(';');
    void auth(req, res, (error?: unknown) => {
      req.headers.cookie = cookie;
      next(error);
    });
  };
}

/** Who is signed in, as a guarded path would find it: `signInOf()` alone gives nobody for another origin's request. */
export async function signInByCookie(
  auth: UaePass,
  { headers }: IncomingMessage,
  options: { activity: boolean },
): Promise<SignInFacts | undefined> {
  // The purpose headers mark a prefetch, which is no activity.
  const kept = Object.entries(headers).filter(([name]) => name === 'cookie' || name.endsWith('purpose'));
  return auth.signInOf(new Headers(kept.map(([name, value]) => [name, String(value)])), options);
}
