import type { NextFunction, Request, Response } from 'express';
import type { SignIn } from '../session/sign-in.js';
import type { Runtime } from './runtime.js';

export type Person = Pick<SignIn, 'user' | 'claims' | 'accessToken' | 'tokenExpiresAt' | 'data'>;

/** The action and data that the person confirmed by face. */
export interface Confirmation {
  readonly action: string;
  readonly data: unknown;
}

/**
 * One request, as the handlers pass it among themselves. Hosts see it through `req.uaePass`.
 * It is a class because V8 may come to allocate a literal straight into its old generation, where a dead
 * visit would keep its whole request alive through every minor collection.
 */
export class Visit {
  signIn?: SignIn;
  /** Set by `requireBearer()`, in place of any sign-in. */
  bearer?: Person;
  confirmation?: Confirmation;
  /** Who came back from UAE PASS, for the audit trail, even if they are then refused. */
  uuid?: string;
  /** Where "try again" leads if the request is refused. */
  retry?: string;
  reference?: string;

  constructor(
    readonly runtime: Runtime,
    readonly req: Request,
    readonly res: Response,
    /** The `next` of whichever of our middlewares ran last. */
    public next: NextFunction,
  ) {}
}

export function redirect(res: Response, location: string): void {
  // No body: Express's own would repeat the URL, which may hold a username.
  res.writeHead(res.req.method === 'GET' ? 302 : 303, { Location: location, 'Content-Length': 0 }).end();
}

export function noStore(res: Response): void {
  res.setHeader('Cache-Control', 'no-store');
}

export function loginPath({ basePath }: Runtime, returnTo?: string): string {
  return `${basePath}/auth/login${returnTo ? `?returnTo=${encodeURIComponent(returnTo)}` : ''}`;
}
