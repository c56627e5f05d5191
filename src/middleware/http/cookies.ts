import type { IncomingMessage, ServerResponse } from 'node:http';
import { parse } from 'cookie';
import { digest } from '../../base/digest.js';

/** A default nginx takes 4 kB of reply headers. This leaves some for a redirect to UAE PASS. */
const HEADER_ROOM = 3300;

/**
 * Our cookies: HttpOnly, SameSite=Lax, and `__Host-` over HTTPS. Names here are given without the prefix.
 * Values are our own, and need no encoding.
 */
export class Cookies {
  readonly prefix: string;
  readonly #attributes: string;

  constructor({ secure, basePath }: { secure: boolean; basePath: string }) {
    // `__Host-` demands Path=/, so apps that share a host are told apart by name.
    this.prefix = `${secure ? '__Host-' : ''}uaepass${basePath && `-${digest(basePath).slice(0, 6)}`}.`;
    this.#attributes = `Path=/; HttpOnly; ${secure ? 'Secure; ' : ''}SameSite=Lax`;
  }

  get(req: Pick<IncomingMessage, 'headers'>, name: string): string | undefined {
    const header = req.headers.cookie;
    return header?.includes(this.prefix + name) ? parse(header)[this.prefix + name] : undefined;
  }

  all(req: IncomingMessage): [name: string, value: string][] {
    return Object.entries(parse(req.headers.cookie ?? ''))
      .filter(([name]) => name.startsWith(this.prefix))
      .map(([name, value = '']) => [name.slice(this.prefix.length), value]);
  }

  /** Without `seconds`, it lasts until the browser closes. */
  set(res: ServerResponse, name: string, value: string, seconds?: number): void {
    const life = seconds === undefined ? '' : `Max-Age=${seconds}; `;
    res.appendHeader('Set-Cookie', `${this.prefix}${name}=${value}; ${life}${this.#attributes}`);
  }

  clear(res: ServerResponse, name: string): void {
    this.set(res, name, '', 0);
  }

  /** What a cookie adds to a request's Cookie header. */
  sizeOf(name: string, value: string): number {
    return this.prefix.length + name.length + value.length + 3;
  }
}

/** How many more bytes of headers a reply can take. */
export function roomIn(res: ServerResponse): number {
  let room = HEADER_ROOM;
  for (const [name, values] of Object.entries(res.getHeaders())) {
    for (const value of [values].flat()) room -= name.length + String(value).length + 4;
  }
  return room;
}
