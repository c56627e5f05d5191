import { type Request, type RequestHandler, type Response, Router } from 'express';
import { z } from 'zod';
import { PEOPLE } from '../people.js';
import { basicOf, bearerOf, formOf, jsonOf, queryOf } from '../requests.js';
import { isAccount, type ServiceTokens } from './account.js';
import { limits } from './limits.js';

const SECONDS = 86_400;
const SCOPES = ['individual:read', 'individual:create'];

const individual = z.looseObject({
  identifier: z.array(z.object({ system: z.string().min(1), value: z.string().min(1) })).min(1),
  name: z.object({
    given: z.string().optional(),
    family: z.string().optional(),
    text: z.string().optional(),
  }),
  birthDate: z.iso.date().optional(),
  active: z.boolean().default(true),
});
const paging = z.object({
  name: z.string().default(''),
  _count: z.coerce.number().int().min(1).max(100).default(20),
  _offset: z.coerce.number().int().min(0).default(0),
});

export function openSppRoutes(tokens: ServiceTokens): Router {
  // The resident has no record, so that the demo can show that page too.
  const registry: z.output<typeof individual>[] = [
    {
      identifier: [{ system: 'urn:openspp:vocab:id-type#national_id', value: PEOPLE.national.idn }],
      name: { given: 'Sample', family: 'National', text: 'NATIONAL, Sample' },
      birthDate: '1900-01-01',
      active: true,
    },
  ];
  const find = (key: string): unknown =>
    registry.find(({ identifier }) => identifier.some(({ system, value }) => `${system}|${value}` === key));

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

  function get(req: Request<{ key: string }>, res: Response): unknown {
    if (!req.params.key.includes('|')) return fail(res, 400, 'Expected system|value');
    const found = find(req.params.key);
    // 403 rather than 404, so that a client cannot learn who exists.
    return found ? res.json(found) : fail(res, 403, 'Access denied');
  }

  function search(req: Request, res: Response): unknown {
    const query = paging.safeParse(Object.fromEntries(queryOf(req)), { reportInput: true });
    if (!query.success) return unprocessable(res, 'query', query.error);
    const { name, _count, _offset } = query.data;
    const matches = registry.filter((one) =>
      Object.values(one.name).join(' ').toLowerCase().includes(name.toLowerCase()),
    );
    const data = matches.slice(_offset, _offset + _count);
    const more = new URLSearchParams({ name, _count: String(_count), _offset: String(_offset + _count) });
    const next = _offset + _count < matches.length ? `${req.baseUrl}/Individual?${more.toString()}` : null;
    return res.json({
      data,
      meta: { total: matches.length, count: data.length, offset: _offset },
      links: { next },
    });
  }

  function create(req: Request, res: Response): unknown {
    const body = individual.safeParse(jsonOf(req), { reportInput: true });
    if (!body.success) return unprocessable(res, 'body', body.error);
    if (body.data.identifier.some(({ system, value }) => find(`${system}|${value}`))) {
      return fail(res, 409, 'The identifier is in use');
    }
    registry.push(body.data);
    return res.status(201).json(body.data);
  }

  return Router({ caseSensitive: true })
    .post('/oauth/token', limits(5, 50), token)
    .use(authenticate, limits(60, 10_000))
    .get('/Individual/:key', get)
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
