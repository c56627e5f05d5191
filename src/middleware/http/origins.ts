import type { IncomingMessage } from 'node:http';
import type { Request, Response } from 'express';
import { UaePassError } from '../../protocol/error.js';
import type { RedirectRules } from './return-to.js';

interface Site {
  origin: string;
  redirectRules: Pick<RedirectRules, 'trustedOrigins'>;
}

/**
 * Refuses what a browser sent from an origin that is neither ours nor trusted. Sec-Fetch-Site comes first, because
 * a page under `no-referrer` posts `Origin: null` even to itself. A request with none of these headers is no browser's.
 */
export function requireOwnPost(req: Request, site: Site): void {
  if (/^(GET|HEAD)$/.test(req.method)) throw new UaePassError('cross_site_request', 'This needs a POST.');
  const { 'sec-fetch-site': relation, origin, referer } = req.headers;
  const source = origin ?? referer;
  const from = URL.parse(source ?? '')?.origin ?? '';
  const own = relation ? relation === 'same-origin' : source === undefined || from === site.origin;
  // From another site our cookies are withheld, so a sign-out would seem to work and end nothing.
  const trusted = relation !== 'cross-site' && site.redirectRules.trustedOrigins.includes(from);
  if (!own && !trusted) throw new UaePassError('cross_site_request', 'The request came from another origin.');
}

/**
 * A WebSocket has no same-origin rule, so its Origin is all that tells whose page opened it. A form on our own page
 * posts `Origin: null` under `no-referrer`, and then Sec-Fetch-Site tells.
 */
export function isAllowedOrigin({ headers }: Pick<IncomingMessage, 'headers'>, site: Site): boolean {
  const { origin, 'sec-fetch-site': relation } = headers;
  if (origin === 'null') return relation === 'same-origin';
  return origin === undefined || origin === site.origin || site.redirectRules.trustedOrigins.includes(origin);
}

/** Lets a trusted origin read the reply. True if the request was its preflight, which is then answered. */
export function answerCors(req: Request, res: Response, { redirectRules }: Site): boolean {
  if (redirectRules.trustedOrigins.length === 0) return false;
  const { origin = '', 'access-control-request-headers': headers = '' } = req.headers;
  res.vary('Origin');
  if (!redirectRules.trustedOrigins.includes(origin)) return false;
  res.set({ 'Access-Control-Allow-Origin': origin, 'Access-Control-Allow-Credentials': 'true' });
  if (req.method !== 'OPTIONS') return false;
  res.set({ 'Access-Control-Allow-Methods': 'GET, POST', 'Access-Control-Allow-Headers': headers });
  res.status(204).end();
  return true;
}
