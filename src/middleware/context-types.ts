import type { Language } from '../protocol/client.js';
import type { Claims, User } from '../protocol/user.js';
import type { AccountChoice } from '../session/store.js';
import type { AccountId } from '../session/sign-in.js';
import type { ConfirmationOptions } from './face/start.js';
import type { Confirmation } from './request/request-state.js';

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

export interface Pending {
  readonly user: User;
  /** The accounts that matched, if several did. */
  readonly choices: readonly AccountChoice[];
  /** Ties a form to this person. Put it in a hidden field named `person`, and give it back to `linkAccount()`. */
  readonly formToken: string;
}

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
  /** Someone who has come back from UAE PASS and has no account yet, for your own `accounts.page`. */
  readonly pending: Pending | undefined;
  readonly language: Language;
  /** Present behind `requireConfirmation()`. */
  readonly confirmation: Confirmation | undefined;
  /** Answers a POST by sending the person to UAE PASS to confirm one action by face, or by refusing them. */
  confirmWithFace(options: ConfirmationOptions): Promise<void>;
  /**
   * Answers a POST by linking the pending person to an account that you have proved theirs, and signing them in.
   * `formToken` is what the form sent back: if it is wrong or missing, the answer is `link_expired`.
   */
  linkAccount(id: AccountId, options?: { formToken: unknown }): Promise<void>;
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
