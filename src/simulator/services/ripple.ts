import { randomBytes, randomInt } from 'node:crypto';
import { Router } from 'express';
import { basicOf, bearerOf, jsonOf } from '../requests.js';
import { isAccount, RIPPLE_TENANT, type ServiceTokens } from './account.js';

const SECONDS = 3600;

export function rippleRoutes(tokens: ServiceTokens): Router {
  return Router()
    .post(['/oauth/token', '/v2/oauth/token'], (req, res) => {
      const fail = (status: number, error: string): unknown =>
        res.status(status).json({ error, error_description: 'Refused by the simulator' });
      const body = jsonOf(req);
      const { id, secret } = basicOf(req) ?? { id: body.client_id, secret: body.client_secret };
      if (body.grant_type !== 'client_credentials' || !body.audience) return fail(400, 'invalid_request');
      if (!isAccount(id, secret)) return fail(401, 'access_denied');
      if (body.audience !== `urn:ripplexcurrent-test:${RIPPLE_TENANT}`) return fail(403, 'access_denied');
      const ofAnyLength = randomBytes(randomInt(32, 900)).toString('base64url');
      return res.json({
        access_token: tokens.issue({ service: 'ripple' }, SECONDS, ofAnyLength),
        token_type: 'Bearer',
        scope: 'identities:read payments:read',
        expires_in: SECONDS,
      });
    })
    .all('/ping', (req, res) => {
      if (tokens.find(bearerOf(req))?.service === 'ripple') res.json({ ok: true });
      else res.status(401).json({ error: 'invalid_token' });
    });
}
