import type { Request } from 'express';

export function queryOf(req: Request): URLSearchParams {
  return new URL(req.originalUrl, 'http://simulator.invalid').searchParams;
}

export function textOf(req: Request): string {
  return typeof req.body === 'string' ? req.body : '';
}

export function typeOf(req: Request): string {
  return (req.get('content-type') ?? '').replace(/;.*/, '').trim().toLowerCase();
}

/** Empty unless the body says that it is a form. */
export function formOf(req: Request): URLSearchParams {
  return new URLSearchParams(typeOf(req) === 'application/x-www-form-urlencoded' ? textOf(req) : '');
}

/** Empty unless the body says that it is JSON, and is. */
export function jsonOf(req: Request): Record<string, unknown> {
  try {
    return typeOf(req) === 'application/json' ? { ...(JSON.parse(textOf(req)) as object) } : {};
  } catch {
    return {};
  }
}

export function hasRepeats(parameters: URLSearchParams): boolean {
  return new Set(parameters.keys()).size < parameters.size;
}

/** Basic credentials exactly as sent: neither UAE PASS nor OpenSPP is known to percent-decode them. */
export function basicOf(req: Request): { id: string; secret: string } | undefined {
  const encoded = /^Basic ([A-Za-z0-9+/]+={0,2})$/.exec(req.get('authorization') ?? '')?.[1];
  const [id, ...rest] = Buffer.from(encoded ?? '', 'base64')
    .toString()
    .split(':');
  return id && rest.length > 0 ? { id, secret: rest.join(':') } : undefined;
}

export function bearerOf(req: Request): string | undefined {
  return /^Bearer (\S+)$/.exec(req.get('authorization') ?? '')?.[1];
}
