import type { NextFunction, Request, Response } from 'express';
import type { Language } from '../../protocol/client.js';
import { UaePassError } from '../../protocol/error.js';
import type { PendingLink } from '../../session/store.js';
import type { SessionHandle } from '../../session/session-handle.js';
import type { Person, SignIn } from '../../session/sign-in.js';
import type { Runtime } from '../setup/runtime.js';
import type { Authentication } from './sign-in-in-progress.js';

/** The action and data that the person confirmed by face. */
export interface Confirmation {
  readonly action: string;
  readonly data: unknown;
}

export const NEEDS_EXPRESS =
  "uaePass() was given a plain Node request, not Express's. In another framework, mount express().use(auth). See docs/frameworks.md.";

/** One request, as the handlers pass it among themselves. The application sees it through `req.uaePass`. */
export class RequestState {
  /** Absent only until the session has been read. */
  sessionHandle!: SessionHandle;
  signIn?: SignIn;
  /** While hooks decide on someone who has come back from UAE PASS. */
  authentication?: Authentication;
  /** The browser brought a session to the callback. */
  hadSignIn?: boolean;
  /** Someone who has come back from UAE PASS and has no account yet. */
  pending?: PendingLink;
  /** Set by `requireBearer()`, in place of any sign-in. */
  bearer?: Person;
  confirmation?: Confirmation;
  /** Who came back from UAE PASS, for the audit trail, even if they are then refused. */
  uuid?: string;
  /** Where "try again" leads if the request is refused. */
  retry?: string;
  reference?: string;
  /** Set only to hold the language once the session that it may come from is gone. */
  language?: Language;
  /** The hooks that have failed on this request, so that each is reported once. */
  failedHooks?: string[];

  constructor(
    readonly runtime: Runtime,
    readonly req: Request,
    readonly res: Response,
    /** The `next` of whichever of our middlewares ran last. */
    public next: NextFunction,
  ) {}
}

/** The base of `req.uaePass`. It lets our guards reach the request state, which a logged request does not show. */
export class RequestStateHolder {
  readonly #request: RequestState;

  constructor(request: RequestState) {
    this.#request = request;
  }

  /** The state behind a request. A guard passes its own `next`, so that `onError` continues from there. */
  static of(req: Pick<Request, 'uaePass'>, next?: NextFunction): RequestState {
    const holder: unknown = req.uaePass;
    if (!(holder instanceof RequestStateHolder)) {
      const message = holder ? NEEDS_EXPRESS : 'Mount app.use(uaePass(...)) before this route.';
      throw new UaePassError('invalid_settings', message);
    }
    if (next) holder.#request.next = next;
    return holder.#request;
  }
}
