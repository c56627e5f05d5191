import type { IncomingMessage } from 'node:http';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { digest } from '../../base/digest.js';
import type { Cookies } from './cookies.js';

/** What the long links of tabs that start at once may add to the Cookie header between them. */
const ROOM = 2600;
const REFERENCE = /^(to\.\d+) /;

/** A long `returnTo` in a cookie of its own. The attempt holds `reference`, which vouches for it. */
export interface LongReturnTo {
  name: string;
  value: string;
  reference: string;
}

/**
 * Tabs that start at once cannot see each other's cookies, so nothing would stop their long links from adding
 * up to a request that the proxy refuses. Such links take turns at as few names as fit in the room. If two
 * meet under one name, a tab loses its link but never its sign-in.
 */
export class LongReturnTos {
  readonly #cookies: Cookies;
  #turn = 0;

  constructor(cookies: Cookies) {
    this.#cookies = cookies;
  }

  prepare(req: IncomingMessage, returnTo: string): LongReturnTo {
    const value = deflateRawSync(returnTo).toString('base64url');
    const count = Math.max(1, Math.floor(ROOM / this.#cookies.sizeOf('to.00', value)));
    const turn = this.#turn++;
    for (let step = 0; ; step++) {
      // Beyond the count only when the browser is seen to hold all of those.
      const name = `to.${step < count ? (turn + step) % count : step}`;
      if (!this.#cookies.get(req, name)) return { name, value, reference: referenceTo(name, value) };
    }
  }

  /** The link that an attempt's `returnTo` stands for. Only what we wrote is ever inflated. */
  resolve(req: IncomingMessage, returnTo: string | undefined): string | undefined {
    const name = cookieOf(returnTo);
    if (!name) return returnTo;
    const value = this.#cookies.get(req, name) ?? '';
    return referenceTo(name, value) === returnTo
      ? inflateRawSync(Buffer.from(value, 'base64url')).toString()
      : undefined;
  }
}

/** The cookie that an attempt's `returnTo` refers to, if it is a reference. */
export function cookieOf(returnTo: string | undefined): string | undefined {
  return REFERENCE.exec(returnTo ?? '')?.[1];
}

function referenceTo(name: string, value: string): string {
  return `${name} ${digest(value).slice(0, 12)}`;
}
