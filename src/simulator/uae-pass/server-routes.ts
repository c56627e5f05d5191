import { createHash, randomBytes } from 'node:crypto';
import { setTimeout as delay } from 'node:timers/promises';
import { type Request, type Response, Router } from 'express';
import type { Behaviour } from './behaviour.js';
import { claimsLike } from './claims.js';
import type { SimulatorClient } from '../options.js';
import { type Code, GENERAL_SCOPE, type Provider, TOKEN_SECONDS } from './provider.js';
import { basicOf, bearerOf, formOf, hasRepeats, queryOf, typeOf } from '../requests.js';
import { type Credentials, readTokenRequest } from './token-request.js';

/** What a relying party's server meets: token, userinfo and introspection. */
export function serverRoutes(provider: Provider): Router {
  const { behaviour } = provider;

  function authenticate(credentials: Credentials | undefined, res: Response): SimulatorClient | undefined {
    const client = provider.clients.get(credentials?.id ?? '');
    if (!credentials) fail(res, 400, 'Invalid_basic_header_authentication');
    else if (!client) fail(res, 400, 'invalid_client');
    else if (client.secret !== credentials.secret) fail(res, 401, 'invalid_client');
    else return client;
    return undefined;
  }

  async function token(req: Request, res: Response): Promise<unknown> {
    if (typeOf(req) === 'application/json') return res.sendStatus(500);
    const { style, credentials, ...request } = await readTokenRequest(req);
    const parameters = behaviour.tokenRequests[style] ? request.parameters : new URLSearchParams();
    const name = parameters.get('code');
    if (!behaviour.clientCheckedFirst && name && !provider.codes.find(name))
      return fail(res, 400, 'invalid_grant');
    const client = authenticate(credentials, res);
    if (!client) return;
    const grantType = parameters.get('grant_type');
    if (grantType && grantType !== 'authorization_code') return fail(res, 400, 'unsupported_grant_type');
    if (!grantType || !name || hasRepeats(parameters)) return fail(res, 400, 'Invalid request');

    const code = behaviour.codeSingleUse ? provider.codes.take(name) : provider.codes.find(name);
    if (code?.clientId !== client.id || !matchesCode(code, parameters, behaviour))
      return fail(res, 400, 'invalid_grant');
    if (code.lateAt <= Date.now()) {
      const { status, error } = behaviour.lateCode;
      if (status !== 200) return fail(res, status, error);
      if (code.fault === 'expired-code') return fail(res, 400, 'invalid_grant');
    }
    if (code.fault === 'server-error') return res.sendStatus(502);
    if (code.fault === 'malformed-reply') return res.type('json').send('<html>Not JSON</html>');
    if (code.fault === 'slow') await delay(provider.slowMs, undefined, { ref: false });

    const { clientId, scope, person } = code;
    return res.json({
      access_token: provider.tokens.issue({ clientId, scope, person }, TOKEN_SECONDS),
      token_type: 'Bearer',
      scope,
      expires_in: TOKEN_SECONDS,
      id_token: scope.split(' ').includes('openid') ? idToken(code, issuerOf(req)) : undefined,
    });
  }

  function userinfo(req: Request, res: Response): unknown {
    const grant = provider.tokens.find(bearerOf(req));
    if (!grant?.person) return fail(res, 401, 'invalid_token');
    const { profileType, unifiedID, unifiedId, ...general } = grant.person;
    const granted = (name: string): boolean => grant.scope.split(' ').includes(`${GENERAL_SCOPE}:${name}`);
    const claims = {
      ...general,
      ...(granted('profileType') && { profileType }),
      ...(granted('unifiedId') && { unifiedID, unifiedId }),
    };
    return res.json(behaviour.claims ? claimsLike(behaviour.claims, claims) : claims);
  }

  function introspect(req: Request, res: Response): unknown {
    if (!authenticate(basicOf(req), res)) return;
    if (!behaviour.introspection) return fail(res, 403, 'unauthorized_client');
    // One official sample has the token in the query.
    const name = formOf(req).get('token') ?? queryOf(req).get('token');
    if (!name) return fail(res, 400, 'Invalid request');
    const grant = provider.tokens.find(name);
    if (!grant) return res.json({ active: false });
    const [iat, exp] = [grant.issuedAt, grant.expiresAt].map((ms) => Math.floor(ms / 1000));
    const { clientId, scope, person } = grant;
    const sub = person?.sub ?? clientId;
    const owner = { client_id: clientId, sub, username: sub, client_claims: { sub: clientId } };
    const times = { iat, nbf: iat, exp };
    return res.json({ active: true, token_type: 'Bearer', iss: issuerOf(req), scope, ...owner, ...times });
  }

  return Router({ strict: true, caseSensitive: true })
    .post('/idshub/token', token)
    .get('/idshub/userinfo', userinfo)
    .post('/idshub/introspect', introspect)
    .use('/idshub/.well-known', (_req, res) => res.sendStatus(403));
}

/** As on staging, it is the token endpoint of the second host. Here that is the host that the client called. */
function issuerOf(req: Request): string {
  return `http://${req.get('host') ?? ''}/oauth2/token`;
}

/** UAE PASS publishes no keys, so no client can check the signature, and random bytes stand in for it. */
function idToken({ clientId, person, nonce }: Code, issuer: string): string {
  const iat = Math.floor(Date.now() / 1000);
  const sub = person?.sub ?? person?.uuid;
  const claims = { iss: issuer, aud: clientId, sub, iat, exp: iat + TOKEN_SECONDS, nonce };
  return [JSON.stringify({ alg: 'RS256' }), JSON.stringify(claims), randomBytes(256)]
    .map((part) => Buffer.from(part).toString('base64url'))
    .join('.');
}

function matchesCode(code: Code, parameters: URLSearchParams, { pkceEnforced }: Behaviour): boolean {
  const verifier = parameters.get('code_verifier');
  const challenge = verifier === null ? undefined : createHash('sha256').update(verifier).digest('base64url');
  return (
    code.redirectUri === parameters.get('redirect_uri') && (!pkceEnforced || code.challenge === challenge)
  );
}

function fail(res: Response, status: number, error: string | undefined): Response {
  return res.status(status).json({ error, error_description: 'Refused by the simulator' });
}
