import { createHash } from 'node:crypto';
import { setTimeout as delay } from 'node:timers/promises';
import { type Request, type Response, Router } from 'express';
import type { Behaviour } from './behaviour.js';
import { claimsLike } from './claims.js';
import type { SimulatorClient } from '../options.js';
import { type Code, GENERAL_SCOPE, type Provider, TOKEN_SECONDS } from './provider.js';
import { basicOf, bearerOf, formOf, hasRepeats, queryOf, textOf, typeOf } from '../requests.js';

/** What a relying party's server meets: token, userinfo and introspection. */
export function serverRoutes(provider: Provider): Router {
  const { behaviour } = provider;

  function authenticate(req: Request, res: Response): SimulatorClient | undefined {
    const basic = basicOf(req);
    const client = provider.clients.get(basic?.id ?? '');
    if (!basic) fail(res, 400, 'Invalid_basic_header_authentication');
    else if (!client) fail(res, 400, 'invalid_client');
    else if (client.secret !== basic.secret) fail(res, 401, 'invalid_client');
    else return client;
    return undefined;
  }

  async function token(req: Request, res: Response): Promise<unknown> {
    if (typeOf(req) === 'application/json') return res.sendStatus(500);
    const parameters = behaviour.tokenRequests[styleOf(req)]
      ? await tokenParameters(req)
      : new URLSearchParams();
    const name = parameters.get('code');
    if (!behaviour.clientCheckedFirst && name && !provider.codes.find(name))
      return fail(res, 400, 'invalid_grant');
    const client = authenticate(req, res);
    if (!client) return;
    const grantType = parameters.get('grant_type');
    if (grantType && grantType !== 'authorization_code') return fail(res, 400, 'unsupported_grant_type');
    if (!grantType || !name || hasRepeats(parameters)) return fail(res, 400, 'Invalid request');

    const code = behaviour.codeSingleUse ? provider.codes.take(name) : provider.codes.find(name);
    if (code?.clientId !== client.id || !fits(code, parameters, behaviour))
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
      // Like the service's own, it cannot be checked: there are no published keys.
      id_token: scope.split(' ').includes('openid') ? 'eyJhbGciOiJSUzI1NiJ9.e30.c2ltdWxhdG9y' : undefined,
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
    if (!authenticate(req, res)) return;
    if (!behaviour.introspection) return fail(res, 403, 'unauthorized_client');
    if (!formOf(req).get('token')) return fail(res, 400, 'Invalid request');
    const grant = provider.tokens.find(formOf(req).get('token'));
    if (!grant) return res.json({ active: false });
    const [iat, exp] = [grant.issuedAt, grant.expiresAt].map((ms) => Math.floor(ms / 1000));
    const { clientId, scope, person } = grant;
    const whose = { client_id: clientId, sub: person?.sub ?? clientId, client_claims: { sub: clientId } };
    return res.json({ active: true, ...whose, scope, iat, nbf: iat, exp });
  }

  return Router({ strict: true, caseSensitive: true })
    .post('/idshub/token', token)
    .get('/idshub/userinfo', userinfo)
    .post('/idshub/introspect', introspect)
    .use('/idshub/.well-known', (_req, res) => res.sendStatus(403));
}

/** The three styles: a form, a true multipart body, or a multipart header with the parameters in the query. */
function styleOf(req: Request): keyof Behaviour['tokenRequests'] {
  if (typeOf(req) !== 'multipart/form-data') return 'form';
  return textOf(req) ? 'multipart-body' : 'multipart';
}

async function tokenParameters(req: Request): Promise<URLSearchParams> {
  if (styleOf(req) === 'form') return formOf(req);
  if (styleOf(req) === 'multipart') return queryOf(req);
  const body = new globalThis.Response(textOf(req), {
    headers: { 'content-type': req.get('content-type') ?? '' },
  });
  // eslint-disable-next-line @typescript-eslint/no-deprecated -- discouraged for large uploads; this body is capped
  const parts = await body.formData().catch(() => []);
  return new URLSearchParams(
    [...parts].filter((part): part is [string, string] => typeof part[1] === 'string'),
  );
}

function fits(code: Code, parameters: URLSearchParams, { pkceEnforced }: Behaviour): boolean {
  const verifier = parameters.get('code_verifier');
  const challenge = verifier === null ? undefined : createHash('sha256').update(verifier).digest('base64url');
  return (
    code.redirectUri === parameters.get('redirect_uri') && (!pkceEnforced || code.challenge === challenge)
  );
}

function fail(res: Response, status: number, error: string | undefined): Response {
  return res.status(status).json({ error, error_description: 'Refused by the simulator' });
}
