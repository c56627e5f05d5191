import type { Request, Response } from 'express';
import { z } from 'zod';
import type { Language } from '../protocol/client.js';
import { UaePassError } from '../protocol/error.js';
import { checked } from '../protocol/options.js';
import type { Claims, User } from '../protocol/user.js';
import { type AccountId, endOf, expiryOf, type Person, type SignIn } from '../session/sign-in.js';
import type { Pending, SessionInfo, SignedInContext, UaePassContext } from './context-types.js';
import { type ConfirmationOptions, startFaceCheck } from './face/start.js';
import { formTokenOf } from './flow/pending.js';
import { noStore } from './http/reply.js';
import { forwardErrorsOnExpress4 } from './pages/refuse.js';
import { languageOf } from './request/language.js';
import { type Confirmation, type RequestState, RequestStateHolder } from './request/request-state.js';
import { type EntryRules, entryRulesShape, refusalFor } from '../protocol/entry-rules.js';
import type { Runtime } from './setup/runtime.js';

export class Context extends RequestStateHolder implements UaePassContext {
  readonly #request: RequestState;

  constructor(request: RequestState) {
    super(request);
    this.#request = request;
  }

  get #person(): Person | undefined {
    const { bearer, signIn, res } = this.#request;
    if (signIn) markPersonal(res);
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

  get data(): UaePassContext['data'] {
    return this.#person?.data;
  }

  get accountId(): AccountId | undefined {
    return this.#person?.accountId;
  }

  get session(): SessionInfo | undefined {
    const { signIn, runtime } = this.#request;
    return signIn && describeSession(signIn, runtime);
  }

  get pending(): Pending | undefined {
    const { pending, res } = this.#request;
    if (!pending) return undefined;
    markPersonal(res);
    return { user: pending.person.user, choices: pending.choices, formToken: formTokenOf(pending) };
  }

  get language(): Language {
    return languageOf(this.#request);
  }

  get confirmation(): Confirmation | undefined {
    return this.#request.confirmation;
  }

  confirmWithFace(options: ConfirmationOptions): Promise<void> {
    return forwardErrorsOnExpress4(this.#request, startFaceCheck(this.#request, options));
  }

  linkAccount(id: AccountId, options?: { formToken: unknown }): Promise<void> {
    const linking = import('./accounts/index.js').then(({ linkAccount }) =>
      linkAccount(this.#request, id, options),
    );
    return forwardErrorsOnExpress4(this.#request, linking);
  }
}

/** A route that reads who is there is personal, guarded or not. */
function markPersonal(res: Response): void {
  if (!res.headersSent && !res.hasHeader('Cache-Control')) noStore(res);
}

const rulesSchema = z.strictObject(entryRulesShape);

/**
 * `req.uaePass` with `user` present. It answers nothing: it throws `sign_in_required`, or the rule's refusal.
 *
 * @example
 * app.get('/name', requireSignIn(), (req, res) => res.json(signedIn(req).user.name));
 */
export function signedIn(req: Pick<Request, 'uaePass'>, rules?: EntryRules): SignedInContext {
  const { bearer, signIn, res } = RequestStateHolder.of(req);
  const person = bearer ?? signIn;
  const checkedRules = rules && checked(rulesSchema, rules);
  markPersonal(res);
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
