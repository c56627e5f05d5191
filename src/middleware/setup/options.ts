import type { NextFunction, Request, Response } from 'express';
import type { Language } from '../../protocol/client.js';
import type { ProviderOptions } from '../../protocol/options.js';
import type { Claims, User } from '../../protocol/user.js';
import type { AccountId } from '../../session/sign-in.js';
import type { StoreOptions } from '../../session/store-options.js';
import type { PageOptions } from './page-options.js';
import type { Accounts } from './accounts.js';
import type { EntryRules } from '../../protocol/entry-rules.js';
import type { UaePassEvent } from './event.js';
import type { PageError } from './page.js';

export interface UaePassOptions extends ProviderOptions, EntryRules, StoreOptions, PageOptions {
  /** The public URL of the app, with its path if it has one. The redirect URI is this plus `callbackPath`. */
  baseUrl: string;
  /** Where our routes live, under `baseUrl`. Default `/auth`. */
  authPath?: string;
  /** The rest of the redirect URI after `baseUrl`, exactly as registered. Default `<authPath>/callback`. */
  callbackPath?: string;
  /** Your own page, where a signed-out person is sent with `?returnTo=`. By default they go straight to UAE PASS. */
  signInPage?: string;
  /** Exact origins on the same site that may post to our routes and be returned to, as a single-page app's. */
  trustedOrigins?: readonly string[];
  /** Seals cookies and sessions. Newest first, to rotate. Random by default; required in production and with a shared store. */
  secret?: string | readonly string[];
  /** The client that UAE PASS issued for face confirmation. */
  faceClientId?: string;
  faceClientSecret?: string;
  /** Default `uuid`. Set `emirates-id` only if the face client sees another `uuid`; visitors then cannot confirm. */
  faceMatch?: 'uuid' | 'emirates-id';
  /** Default 30. */
  sessionIdleMinutes?: number;
  /** By default a session ends when its token expires, which is after an hour. */
  sessionMaxMinutes?: number;
  /**
   * Keys of `req.session` that are carried into the new session at sign-in, and in your own session outlive a time-out.
   * Signing out, `endSessions()` and another person's sign-in drop them.
   */
  keepSession?: readonly string[];
  /** Give `false` for a request, such as a poll, that should not reset the idle timeout. */
  isActivity?: (req: Request) => boolean | undefined;
  /** Sign-in requests, and apart from them dead bearer tokens, a minute for each address and process. Default 600; 0 turns it off. */
  rateLimit?: number;
  /** Where a sign-in lands when it has no `returnTo`. Default `/`. */
  afterSignIn?: string;
  /** Where UAE PASS sends the browser after signing out. Default `/`. */
  afterSignOut?: string;
  /** Your own choice of language for a request. Give `undefined` to leave it to us. */
  language?: (req: Request) => Language | undefined;
  /** Ties each person to one of your own accounts. With it, nobody is signed in without one. */
  accounts?: Accounts;
  /**
   * Runs after the entry rules and the account, for sign-ins and bearer tokens alike. Return `false` or `null` to refuse, or JSON data
   * to keep as `req.uaePass.data`. If it throws, nobody is let in.
   */
  onSignIn?: (
    user: User,
    details: { claims: Claims; req: Request; method: 'session' | 'bearer'; accountId?: AccountId },
  ) => unknown;
  /** How long a hook, or your own session store, may take before the person is refused. Default 10,000. */
  hookTimeoutMs?: number;
  /** Renders your own page for a refusal; the status is set already. API callers get JSON without it. */
  onError?: (error: PageError, req: Request, res: Response, next: NextFunction) => unknown;
  /** Hears every audit event. By default, refusals and errors go to stderr as JSON. */
  onEvent?: (event: UaePassEvent) => unknown;
  /** Also gives `onEvent` a `call` event, with its time and outcome, for each call to UAE PASS or the shared store. */
  callEvents?: boolean;
}
