import type { Response } from 'express';

export function redirect(res: Response, location: string): void {
  // No body: Express's own would repeat the URL, which may hold a username.
  res.writeHead(res.req.method === 'GET' ? 302 : 303, { Location: location, 'Content-Length': 0 }).end();
}

export function noStore(res: Response): void {
  res.setHeader('Cache-Control', 'no-store');
}
