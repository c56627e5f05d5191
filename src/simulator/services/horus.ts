import { Router } from 'express';
import { bearerOf, jsonOf } from '../requests.js';
import { isAccount, type ServiceTokens } from './account.js';

const SECONDS = 3600;

export function horusRoutes(tokens: ServiceTokens): Router {
  return Router()
    .use((req, res, next) => {
      const requestId = req.get('x-usil-request-id');
      if (requestId) res.set('x-usil-request-id', requestId);
      next();
    })
    .post('/v1/nonspec/oauth2/auth/server', (req, res) => {
      const { grantType, clientId, clientSecret } = jsonOf(req);
      if (grantType !== 'client_credentials' || !clientId || !clientSecret) {
        return res.status(400).json({ code: 400, message: 'A field is missing' });
      }
      if (!isAccount(clientId, clientSecret)) {
        return res.status(401).json({ code: 401122, message: 'Wrong id or secret' });
      }
      const accessToken = tokens.issue({ service: 'horus' }, SECONDS);
      const content = { accessToken, tokenType: 'bearer', expiresIn: `${SECONDS}s` };
      return res.json({ code: 200000, message: 'success', content });
    })
    .all('/ping', (req, res) => {
      if (tokens.find(bearerOf(req))?.service === 'horus') res.json({ code: 200000, message: 'success' });
      else res.status(403).json({ code: 403, message: 'The token is not valid' });
    });
}
