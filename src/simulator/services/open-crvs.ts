import { randomUUID } from 'node:crypto';
import { Router } from 'express';
import { bearerOf, formOf, hasRepeats, queryOf } from '../requests.js';
import { ACCOUNT, isAccount, type ServiceTokens } from './account.js';

const SECONDS = 600;

/** Version 1 reads the query alone, and version 2 a form. Both ignore Basic. */
export function openCrvsRoutes(tokens: ServiceTokens, version: 1 | 2): Router {
  const service = `opencrvs-${version}`;
  // The gateway of version 2 has it under /auth. A client on loopback asks for /token.
  const router = Router().post(version === 1 ? '/token' : ['/auth/token', '/token'], (req, res) => {
    const parameters = version === 1 ? queryOf(req) : formOf(req);
    const fail = (status: number, error: string): unknown =>
      res.status(status).json({ error, error_description: 'Refused by the simulator' });
    const [id, secret] = [parameters.get('client_id'), parameters.get('client_secret')];
    if (hasRepeats(parameters) || parameters.get('grant_type') !== 'client_credentials') {
      return fail(400, 'unsupported_grant_type');
    }
    if (!id || !secret) return fail(400, 'invalid_request');
    if (!isAccount(id, secret)) return fail(401, 'invalid_client');
    return res.json({ access_token: tokens.issue({ service }, SECONDS, createJwt()), token_type: 'Bearer' });
  });

  if (version === 1) {
    return router.post('/graphql', (req, res) => {
      const stale = {
        data: null,
        errors: [{ message: 'Unauthenticated', extensions: { code: 'UNAUTHENTICATED' } }],
      };
      res.json(tokens.find(bearerOf(req))?.service === service ? { data: { __typename: 'Query' } } : stale);
    });
  }
  return router.all('/ping', (req, res) => {
    if (tokens.find(bearerOf(req))?.service === service) res.json({ ok: true });
    else res.status(401).json({ code: 'UNAUTHORIZED' });
  });
}

function createJwt(): string {
  const iat = Math.floor(Date.now() / 1000);
  const claims = { sub: ACCOUNT.clientId, scope: ['recordsearch'], iat, exp: iat + SECONDS };
  return [{ alg: 'RS256', typ: 'JWT' }, claims, randomUUID()]
    .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
    .join('.');
}
