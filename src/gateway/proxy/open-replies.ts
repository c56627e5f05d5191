import type { Socket } from 'node:net';
import type { Response } from 'express';
import type { SignInFacts, UaePass } from '../../index.js';
import { signInByCookie } from '../optional-sign-in.js';

interface OpenReply {
  res: Response;
  uuid: string;
  sessionId: string;
  /** The store did not answer when it was last asked about this session. */
  unconfirmed?: boolean;
}

/** The replies that are under way, so that none outlasts its session, and none holds up a stop for ever. */
export class OpenReplies {
  readonly #auth: UaePass;
  /** The last personal reply on each connection. One is enough, because `connectionLimits()` makes a pipelined request wait. */
  readonly #personal = new Map<Socket, OpenReply>();
  readonly #endless = new Set<Response>();
  readonly #timer: NodeJS.Timeout;
  #stopping = false;

  constructor(auth: UaePass, recheckMs: number) {
    this.#auth = auth;
    this.#timer = setInterval(() => this.recheck(), recheckMs).unref();
  }

  /** Closes the reply when the session ends. */
  closeWithSession(res: Response, { user, session }: Pick<SignInFacts, 'user' | 'session'>): void {
    const { socket } = res.req;
    if (!this.#personal.has(socket)) socket.once('close', () => this.#personal.delete(socket));
    this.#personal.set(socket, { res, uuid: user.uuid, sessionId: session.id });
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
    for (const open of this.#personal.values()) {
      // Node marks a reply as destroyed when it ends, so destroy() cannot cut the connection's next reply.
      if (open.res.destroyed || (uuid !== undefined && open.uuid !== uuid)) continue;
      const answer =
        answers.get(open.sessionId) ?? signInByCookie(this.#auth, open.res.req, { activity: false });
      answers.set(open.sessionId, answer);
      answer.then(
        (signIn) => {
          open.unconfirmed = false;
          if (signIn?.session.id !== open.sessionId) open.res.destroy();
        },
        () => {
          // One failure is forgiven, so that a failover does not cut every download.
          if (open.unconfirmed) open.res.destroy();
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
}
