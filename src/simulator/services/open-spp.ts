import { type Request, type RequestHandler, type Response, Router } from 'express';
import { z } from 'zod';
import { basicOf, bearerOf, formOf, jsonOf, queryOf } from '../requests.js';
import { isAccount, type ServiceTokens } from './account.js';
import { limits } from './limits.js';
import { createRegistry, type Entry, individual, keysOf, pageOf, shown } from './open-spp-registry.js';

const SECONDS = 86_400;
const SCOPES = ['individual:read', 'individual:create'];

const paging = z.object({
  name: z.string().default(''),
  identifier: z.string().optional(),
  _elements: z.string().optional(),
  _count: z.coerce.number().int().min(1).max(100).default(20),
  _offset: z.coerce.number().int().min(0).default(0),
});

/** Its one client needs each person's consent, which is the harder case for a caller. */
export function openSppRoutes(tokens: ServiceTokens): Router {
  const registry = createRegistry();
  const find = (key: string): Entry | undefined => registry.find((entry) => keysOf(entry).includes(key));

  function token(req: Request, res: Response): unknown {
    const body = { ...Object.fromEntries(formOf(req)), ...jsonOf(req) };
    const { id, secret } = basicOf(req) ?? { id: body.client_id, secret: body.client_secret };
    if (body.grant_type !== 'client_credentials') return fail(res, 400, 'Unsupported grant type');
    if (!isAccount(id, secret)) return fail(res, 401, 'Invalid client credentials');
    const accessToken = tokens.issue({ service: 'openspp' }, SECONDS);
    return res.json({
      access_token: accessToken,
      token_type: 'Bearer',
      expires_in: SECONDS,
      scope: SCOPES.join(' '),
    });
  }

  const authenticate: RequestHandler = (req, res, next) => {
    if (tokens.find(bearerOf(req))?.service === 'openspp') next();
    else fail(res, 401, 'Invalid or expired token');
  };

  /** As in the real one, %2F is decoded before routing. */
  function get(req: Request<{ 0: string }>, res: Response): unknown {
    const [key = '', ...rest] = req.params[0].split('/');
    if (rest.length > 0 && rest.join('/') !== 'groups') return fail(res, 404, 'Not Found');
    if (!key.includes('|')) return fail(res, 400, 'Expected system|value');
    const found = find(key);
    // 403 rather than 404, so that a client cannot learn who exists.
    if (!found?.consents) return fail(res, 403, 'Access denied');
    return res.json(rest.length > 0 ? { total: 0, entry: [] } : shown(found, queryOf(req).get('_elements')));
  }

  function search(req: Request, res: Response): unknown {
    const query = paging.safeParse(Object.fromEntries(queryOf(req)), { reportInput: true });
    if (!query.success) return unprocessable(res, 'query', query.error);
    const { name, identifier, _elements, _count, _offset } = query.data;
    const matches = registry.filter(
      (entry) =>
        Object.values(entry.record.name).join(' ').toLowerCase().includes(name.toLowerCase()) &&
        (!identifier || keysOf(entry).includes(identifier)),
    );
    const { entries, nextOffset } = pageOf(matches, _offset, _count);
    const more = queryOf(req);
    more.set('_offset', String(nextOffset));
    return res.json({
      data: entries.map((entry) => shown(entry, _elements)),
      // The true total would tell how many have withheld consent.
      meta: { total: entries.length, count: entries.length, offset: _offset },
      links: { next: nextOffset ? `${req.baseUrl}/Individual?${more.toString()}` : null },
    });
  }

  function create(req: Request, res: Response): unknown {
    const body = individual.safeParse(jsonOf(req), { reportInput: true });
    if (!body.success) return unprocessable(res, 'body', body.error);
    if (body.data.identifier.some(({ system, value }) => find(`${system}|${value}`))) {
      return fail(res, 409, 'The identifier is in use');
    }
    const entry = { record: body.data, consents: true };
    registry.push(entry);
    return res.status(201).json(shown(entry));
  }

  return Router({ caseSensitive: true })
    .post('/oauth/token', limits(5, 50), token)
    .use(authenticate, limits(60, 10_000))
    .get(/^\/Individual\/(.+)$/, get)
    .get('/Individual', search)
    .post('/Individual', create)
    .use('/Group', (_req, res) => fail(res, 403, 'The client has no scope for groups'));
}

function fail(res: Response, status: number, detail: unknown): Response {
  return res.status(status).json({ detail });
}

/** Like the real one, it quotes the input. */
function unprocessable(res: Response, place: string, error: z.ZodError): Response {
  const detail = error.issues.map(({ code, path, message, input }) => ({
    type: code,
    loc: [place, ...path],
    msg: message,
    input,
  }));
  return fail(res, 422, detail);
}
