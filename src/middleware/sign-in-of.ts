import type { IncomingMessage } from 'node:http';
import type { SignInFacts } from './context-types.js';
import { describeSession } from './context.js';
import { isAllowedOrigin } from './http/origins.js';
import { isPrefetch } from './http/request-kind.js';
import { isAccepted } from './request/load-sign-in.js';
import type { Runtime } from './setup/runtime.js';

/** A Node request, a Fetch `Request`, or its `Headers`. */
export type RequestSource = IncomingMessage | Request | Headers;

export interface SignInOfOptions {
  /** Resets the idle timeout, as a request through the middleware would. Default false. */
  activity?: boolean;
}

export async function signInOf(
  runtime: Runtime,
  from: RequestSource,
  { activity }: SignInOfOptions = {},
): Promise<SignInFacts | undefined> {
  const req = asNodeRequest(from);
  if (!isAllowedOrigin(req, runtime)) return undefined;
  const isActivity = activity === true && !isPrefetch(req);
  const signIn = await runtime.sessions.peek(req, {
    activity: (found) => isActivity && isAccepted(found, runtime),
  });
  if (!signIn || !isAccepted(signIn, runtime)) return undefined;
  const { user, data, accountId } = signIn;
  return { user, data, accountId, session: describeSession(signIn, runtime) };
}

/** Anything else throws: to answer "nobody" would hide the mistake, and send everyone round to sign in again. */
function asNodeRequest(from: unknown): Pick<IncomingMessage, 'headers'> {
  // Headers come first, because those of Next.js have a `headers` property of their own.
  if (isHeaders(from)) return { headers: Object.fromEntries(from) };
  const { headers } = Object(from) as { headers?: unknown };
  if (isHeaders(headers)) return { headers: Object.fromEntries(headers) };
  if (tagOf(headers) === '[object Object]') return from as IncomingMessage;
  throw new TypeError(
    'signInOf() needs a Node request, a Fetch Request or Headers. In Next.js, give it `await headers()`.',
  );
}

/** Not `instanceof`: frameworks bring Fetch classes of their own. */
function isHeaders(value: unknown): value is Headers {
  return tagOf(value) === '[object Headers]';
}

function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value);
}
