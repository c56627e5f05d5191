import type { Response } from 'express';
import type { SignInFacts, UaePass } from '../../index.js';
import { signInByCookie } from '../optional-sign-in.js';

interface OpenReply {
  uuid: string;
  sessionId: string;
  /** The store did not answer when it was last asked about this session. */
  unconfirmed?: boolean;
}

/** The replies that are under way, so that none outlasts its session, and none holds up a stop for ever. */
export class OpenReplies {
  readonly #auth: UaePass;
  readonly #personal = new Map<Response, OpenReply>();
  readonly #endless = new Set<Response>();
  readonly #timer: NodeJS.Timeout;
  #stopping = false;

  constructor(auth: UaePass, recheckMs: number) {
    this.#auth = auth;
    this.#timer = setInterval(() => this.recheck(), recheckMs).unref();
  }

  /** Closes the reply when the session ends. */
  closeWithSession(res: Response, { user, session }: Pick<SignInFacts, 'user' | 'session'>): void {
    this.#personal.set(res, { uuid: user.uuid, sessionId: session.id });
    res.on('close', () => this.#personal.delete(res));
  }

  /** Closes the reply when the gateway begins to stop. Browsers open an event stream again by themselves. */
  closeOnDrain(res: Response): void {
    this.#endless.add(res);
    res.on('close', () => this.#endless.delete(res));
    if (this.#stopping) res.destroy();
  }

  /** Asks the store about the sessions of one person, or of everyone. This does not count as activity. */
  recheck(uuid?: string): void {
    const answers = new Map<string, Promise<SignInFacts | undefined>>();
    for (const [res, open] of this.#personal) {
      if (uuid !== undefined && open.uuid !== uuid) continue;
      const answer = answers.get(open.sessionId) ?? signInByCookie(this.#auth, res.req, { activity: false });
      answers.set(open.sessionId, answer);
      answer.then(
        (signIn) => {
          open.unconfirmed = false;
          if (signIn?.session.id !== open.sessionId) this.#close(res);
        },
        () => {
          // One failure is forgiven, so that a failover does not cut every download.
          if (open.unconfirmed) this.#close(res);
          open.unconfirmed = true;
        },
      );
    }
  }

  drain(): void {
    this.#stopping = true;
    for (const res of this.#endless) res.destroy();
  }

  close(): void {
    clearInterval(this.#timer);
  }

  /** The reply may have ended while the store was asked, and its connection may now carry another. */
  #close(res: Response): void {
    if (this.#personal.has(res)) res.destroy();
  }
}
