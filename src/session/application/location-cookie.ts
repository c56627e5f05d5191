import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Sealer } from '../../base/seal.js';
import type { Cookie } from '../session-handle.js';
import type { SignIn } from '../sign-in.js';
import type { SessionRef } from '../store.js';

const LABEL = 'location';

/**
 * A cookie that says "this browser's sign-in is in the application's session", and names that sign-in. It signs
 * nobody in. With it, a request that has no `req.session`, because the application's store is down, is not taken
 * for a stranger's, and a sign-out can end a sign-in that it cannot see.
 */
export class LocationCookie {
  readonly #cookie: Cookie;
  readonly #sealer: Sealer;

  constructor(cookie: Cookie, sealer: Sealer) {
    this.#cookie = cookie;
    this.#sealer = sealer;
  }

  isSent(req: Pick<IncomingMessage, 'headers'>): boolean {
    return !!this.#cookie.get(req);
  }

  read(req: Pick<IncomingMessage, 'headers'>): SessionRef | undefined {
    const text = this.#sealer.open(this.#cookie.get(req) ?? '', LABEL);
    if (text === undefined) return undefined;
    const [signInId, endsAt] = JSON.parse(text) as [string, number];
    return endsAt > Date.now() ? { location: 'application', signInId, endsAt } : undefined;
  }

  send(res: ServerResponse, { id, endsAt }: SignIn): void {
    const seconds = Math.ceil((endsAt - Date.now()) / 1000);
    this.#cookie.set(res, this.#sealer.seal(JSON.stringify([id, endsAt]), LABEL), seconds);
  }
}
