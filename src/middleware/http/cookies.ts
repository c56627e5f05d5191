import { parse, serialize } from 'cookie';
import type { Request, Response } from 'express';
import { digest } from '../../base/digest.js';

/** Our cookies: HttpOnly, SameSite=Lax, and `__Host-` over HTTPS. Names here are given without the prefix. */
export class Cookies {
  readonly prefix: string;
  readonly #secure: boolean;

  constructor({ secure, basePath }: { secure: boolean; basePath: string }) {
    // `__Host-` demands Path=/, so apps that share a host are told apart by name.
    this.prefix = `${secure ? '__Host-' : ''}uaepass${basePath && `-${digest(basePath).slice(0, 6)}`}.`;
    this.#secure = secure;
  }

  get(req: Request, name: string): string | undefined {
    const header = req.headers.cookie;
    return header?.includes(this.prefix + name) ? parse(header)[this.prefix + name] : undefined;
  }

  all(req: Request): [name: string, value: string][] {
    return Object.entries(parse(req.headers.cookie ?? ''))
      .filter(([name]) => name.startsWith(this.prefix))
      .map(([name, value = '']) => [name.slice(this.prefix.length), value]);
  }

  set(res: Response, name: string, value: string, seconds: number): void {
    const expires = seconds === 0 ? new Date(0) : undefined;
    const attributes = {
      httpOnly: true,
      sameSite: 'lax',
      secure: this.#secure,
      path: '/',
      maxAge: seconds,
      expires,
    } as const;
    res.appendHeader('Set-Cookie', serialize(this.prefix + name, value, attributes));
  }

  clear(res: Response, name: string): void {
    this.set(res, name, '', 0);
  }
}
