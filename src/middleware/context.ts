import type { Request } from 'express';
import { z } from 'zod';
import type { Language } from '../protocol/client.js';
import { UaePassError } from '../protocol/error.js';
import { checked } from '../protocol/options.js';
import type { Claims, User } from '../protocol/user.js';
import { type AccountId, endOf, expiryOf, type Person, type SignIn } from '../session/sign-in.js';
import { type ConfirmationOptions, startFaceCheck } from './face/start.js';
import { noStore } from './http/reply.js';
import { passOnFaults } from './refusals/refuse.js';
import { languageOf } from './request/language.js';
import { type Confirmation, type Visit, VisitHolder } from './request/visit.js';
import { type EntryRules, entryRulesShape, refusalFor } from './setup/entry-rules.js';
import type { Runtime } from './setup/runtime.js';

export interface SessionInfo {
  /** Tells sessions apart. It is not the session id, and cannot be used to sign in. */
  readonly id: string;
  readonly signedInAt: Date;
  /** To within a minute. */
  readonly activeAt: Date;
  /** When it ends if the person does nothing more. */
  readonly expiresAt: Date;
  /** When it ends whatever they do. */
  readonly endsAt: Date;
}

/**
 * Augment this to type what `onSignIn` returns.
 *
 * @example
 * declare module 'express-uaepass' { interface UaePassData { role: string } }
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- it is there to be augmented
export interface UaePassData {}

type Data = [keyof UaePassData] extends [never] ? unknown : UaePassData;

/** `req.uaePass`. Logging or serialising it shows nothing. */
export interface UaePassContext {
  /** Absent when nobody is signed in. Frozen. */
  readonly user: User | undefined;
  readonly claims: Claims | undefined;
  /** For calls from the server. Never send it to the browser. Absent once it has expired. */
  readonly accessToken: string | undefined;
  /** What `onSignIn` returned. */
  // eslint-disable-next-line @typescript-eslint/no-redundant-type-constituents -- not once it is augmented
  readonly data: Data | undefined;
  /** The linked account, if you set `accounts`. */
  readonly accountId: AccountId | undefined;
  readonly session: SessionInfo | undefined;
  readonly language: Language;
  /** Present behind `requireConfirmation()`. */
  readonly confirmation: Confirmation | undefined;
  /** Answers a POST by sending the person to UAE PASS to confirm one action by face, or by refusing them. */
  confirmWithFace(options: ConfirmationOptions): Promise<void>;
}

/** `req.uaePass`, once somebody is known to be there. */
export interface SignedInContext extends UaePassContext {
  readonly user: User;
  readonly claims: Claims;
  readonly data: Data;
}

/** Who is behind a request that gets no response, such as a WebSocket's. */
export interface SignInFacts extends Pick<SignedInContext, 'user' | 'data' | 'accountId'> {
  readonly session: SessionInfo;
}

declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace -- the way that Express's types are extended
  namespace Express {
    interface Request {
      uaePass: UaePassContext;
    }
  }
}

export class Context extends VisitHolder implements UaePassContext {
  readonly #visit: Visit;

  constructor(visit: Visit) {
    super(visit);
    this.#visit = visit;
  }

  get #person(): Person | undefined {
    const { bearer, signIn, res } = this.#visit;
    // A route that reads who is signed in is personal, guarded or not.
    if (signIn && !res.headersSent && !res.hasHeader('Cache-Control')) noStore(res);
    return bearer ?? signIn;
  }

  get user(): User | undefined {
    return this.#person?.user;
  }

  get claims(): Claims | undefined {
    return this.#person?.claims;
  }

  get accessToken(): string | undefined {
    const person = this.#person;
    return person && person.tokenExpiresAt > Date.now() ? person.accessToken : undefined;
  }

  get data(): unknown {
    return this.#person?.data;
  }

  get accountId(): AccountId | undefined {
    return this.#person?.accountId;
  }

  get session(): SessionInfo | undefined {
    const { signIn, runtime } = this.#visit;
    return signIn && describeSession(signIn, runtime);
  }

  get language(): Language {
    return languageOf(this.#visit);
  }

  get confirmation(): Confirmation | undefined {
    return this.#visit.confirmation;
  }

  confirmWithFace(options: ConfirmationOptions): Promise<void> {
    return passOnFaults(this.#visit, startFaceCheck(this.#visit, options));
  }
}

const rulesSchema = z.strictObject(entryRulesShape);

/**
 * `req.uaePass` with `user` present. It answers nothing: it throws `sign_in_required`, or the rule's refusal.
 *
 * @example
 * app.get('/name', requireSignIn(), (req, res) => res.json(signedIn(req).user.name));
 */
export function signedIn(req: Pick<Request, 'uaePass'>, rules?: EntryRules): SignedInContext {
  const { bearer, signIn, res } = VisitHolder.visitOf(req);
  const person = bearer ?? signIn;
  const checkedRules = rules && checked(rulesSchema, rules);
  if (!res.headersSent && !res.hasHeader('Cache-Control')) noStore(res);
  if (!person) throw new UaePassError('sign_in_required', 'Nobody is signed in.');
  const refusal = checkedRules && refusalFor(person, checkedRules);
  if (refusal) throw refusal;
  return req.uaePass as SignedInContext;
}

export function describeSession(signIn: SignIn, { sessions: { limits } }: Runtime): SessionInfo {
  return {
    id: signIn.id,
    signedInAt: new Date(signIn.signedInAt),
    activeAt: new Date(signIn.activeAt),
    expiresAt: new Date(expiryOf(signIn, limits)),
    endsAt: new Date(endOf(signIn, limits)),
  };
}
