import { randomUUID } from 'node:crypto';
import express, { type Request, type RequestHandler, type Response, Router } from 'express';
import type { SimulatorClient } from '../options.js';
import { basicOf, bearerOf, formOf } from '../requests.js';
import type { Tickets } from '../tickets.js';
import type { Job, Jobs } from './jobs.js';
import { processSchema } from './process.js';

export const PAGE_PATH = '/trustedx-resources/esignsp/v2/ui';
const RESOURCES = '/trustedx-resources/esignsp/v2';
const SCOPE = 'urn:safelayer:eidas:sign:process:document';
const TOKEN_SECONDS = 300;
/** A document's id is its job's, after this. */
const DOCUMENT = 'document-';

export interface ApiParts {
  jobs: Jobs;
  tokens: Tickets<{ clientId: string }>;
  /** The client with this id and secret, if it may sign. */
  clientFor: (id: string | undefined, secret: string | undefined) => SimulatorClient | undefined;
}

/** Express 4 does not catch a rejection. */
export const handle =
  (handler: (req: Request, res: Response) => Promise<unknown>): RequestHandler =>
  (req, res, next) =>
    void handler(req, res).catch(next);

/** What the application's server calls: the token, and the jobs with their documents. */
export function apiRoutes({ jobs, tokens, clientFor }: ApiParts): Router {
  const callerOf = (req: Request): string | undefined => tokens.find(bearerOf(req))?.clientId;

  function ownJob(req: Request, id = String(req.params.id)): Job | undefined {
    const job = jobs.find(id);
    return job?.clientId === callerOf(req) ? job : undefined;
  }

  const giveToken: RequestHandler = (req, res) => {
    const basic = basicOf(req);
    const client = clientFor(basic?.id, basic?.secret);
    const form = formOf(req);
    if (!client) return refuse(res, 401, 'invalid_client');
    if (form.get('grant_type') !== 'client_credentials') return refuse(res, 400, 'unsupported_grant_type');
    if (form.get('scope') !== SCOPE) return refuse(res, 400, 'invalid_scope');
    const token = tokens.issue({ clientId: client.id }, TOKEN_SECONDS);
    res.json({ access_token: token, token_type: 'bearer', expires_in: TOKEN_SECONDS, scope: SCOPE });
  };

  const requireToken: RequestHandler = (req, res, next) => {
    if (callerOf(req)) next();
    else refuse(res.set('WWW-Authenticate', 'Bearer error="invalid_token"'), 401, 'invalid_token');
  };

  async function create(req: Request, res: Response): Promise<void> {
    const upload = await readUpload(req).catch(() => undefined);
    if (!upload) return refuse(res, 400, 'invalid_request');
    const id = randomUUID();
    jobs.add({ id, clientId: callerOf(req) ?? '', ...upload });
    const origin = `http://${req.get('host') ?? ''}`;
    res.status(201).json({
      id,
      tasks: { pending: [{ type: 'UserBrowserTask', url: `${origin}${PAGE_PATH}?signerProcessId=${id}` }] },
      documents: [{ url: `${origin}${RESOURCES}/documents/${DOCUMENT}${id}` }],
    });
  }

  const giveResult: RequestHandler = (req, res) => {
    const job = ownJob(req);
    if (job?.status) res.json({ status: job.status });
    else res.sendStatus(job ? 404 : 410);
  };

  // Like the service, it gives the file whether it is signed or not.
  const giveContent: RequestHandler = (req, res) => {
    const id = String(req.params.id);
    const job = id.startsWith(DOCUMENT) && ownJob(req, id.slice(DOCUMENT.length));
    if (job) res.type('pdf').send(job.content);
    else res.sendStatus(404);
  };

  const remove: RequestHandler = (req, res) => {
    const job = ownJob(req);
    if (job) jobs.delete(job.id);
    res.sendStatus(job ? 204 : 404);
  };

  const anyType = { type: () => true };
  return Router({ caseSensitive: true })
    .post('/trustedx-authserver/oauth/main-as/token', express.text(anyType), giveToken)
    .post(
      `${RESOURCES}/signer_processes`,
      requireToken,
      express.raw({ ...anyType, limit: '32mb' }),
      handle(create),
    )
    .get(`${RESOURCES}/signer_processes/:id/result`, requireToken, giveResult)
    .get(`${RESOURCES}/documents/:id/content`, requireToken, giveContent)
    .delete(`${RESOURCES}/signer_processes/:id`, requireToken, remove);
}

/** Throws unless the body is true multipart, with a `process` that is understood and a `document` that has a name. */
async function readUpload(req: Request): Promise<Pick<Job, 'process' | 'fileName' | 'content'>> {
  const body = new globalThis.Response(req.body as Buffer, {
    headers: { 'content-type': req.get('content-type') ?? '' },
  });
  // eslint-disable-next-line @typescript-eslint/no-deprecated -- it holds the whole body, which is limited here
  const form = await body.formData();
  const [process, document] = [form.get('process'), form.get('document')];
  if (!process || !document || typeof document === 'string') throw new Error('A part is missing.');
  return {
    process: processSchema.parse(JSON.parse(typeof process === 'string' ? process : await process.text())),
    fileName: document.name,
    content: Buffer.from(await document.arrayBuffer()),
  };
}

function refuse(res: Response, status: number, error: string): void {
  res.status(status).json({ error });
}
