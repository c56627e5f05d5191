import { type Request, type RequestHandler, type Response, Router } from 'express';
import { rateLimit } from 'express-rate-limit';
import { requireSignIn, signedIn, type UaePass, UaePassError } from '../../index.js';
import { requestIdOf } from '../../server/logging.js';
import { signingClient, type SigningOptions, type SigningResult } from '../../signing/index.js';
import type { Site } from '../site.js';
import { BOX, readDeclaration } from './declaration.js';
import { type HeldJob, heldJob, replaceJob } from './held-job.js';
import { showDeclaration, showInterruption, showResult } from './pages.js';

/**
 * An example of signing. The web app has no database, so the signed file stays at UAE PASS, and each view and
 * download collects it again. A real service stores the file, and then discards the job.
 */
export function signingPages(
  site: Site,
  { auth, options, baseUrl }: { auth: UaePass; options: SigningOptions; baseUrl: string },
): Router {
  const signing = signingClient(options);
  const home = `${site.basePath}/sign`;
  const returnUrl = new URL(baseUrl).origin + home;

  function log(
    level: 'info' | 'warn' | 'error',
    res: Response,
    entry: { type: string; [key: string]: unknown },
  ): void {
    site.logger[level](
      { ...entry, requestId: requestIdOf(res), uuid: signedIn(res.req).user.uuid },
      entry.type,
    );
  }

  async function collect(res: Response, { job }: HeldJob): Promise<SigningResult> {
    const result = await signing.collect(job);
    const reason = result.status === 'rejected' ? result.reason : undefined;
    log(reason ? 'warn' : 'info', res, {
      type: 'signing',
      status: result.status,
      reason,
      processId: job.processId,
    });
    return result;
  }

  // The query that UAE PASS adds is never read, since anyone could type it.
  async function show(req: Request, res: Response): Promise<void> {
    const held = heldJob(req);
    if (held) showResult(site, req, res, { held, result: await collect(res, held) });
    else showDeclaration(site, req, res);
  }

  async function start(req: Request, res: Response): Promise<void> {
    const held = heldJob(req);
    // A second click or tab joins the job that is there. Replacing that one could lose its signature.
    if (held) res.redirect(303, (await collect(res, held)).status === 'pending' ? held.url : home);
    else res.redirect(303, (await startJob(req, res))?.url ?? home);
  }

  async function startJob(req: Request, res: Response): Promise<HeldJob | undefined> {
    const { user: signer, language } = signedIn(req);
    const pdf = await readDeclaration();
    const next = await signing.start({
      pdf,
      signer,
      returnUrl,
      language,
      box: BOX,
      fileName: 'declaration.pdf',
    });
    let held: HeldJob | undefined;
    try {
      return (held = await replaceJob(req, { expected: undefined, next }));
    } finally {
      // Nobody has been sent to a job that was not stored, so it can hold no signature.
      if (held !== next) await signing.discard(next.job).catch((error: unknown) => logOutage(res, error));
    }
  }

  async function download(req: Request, res: Response): Promise<void> {
    const held = heldJob(req);
    const result = held && (await collect(res, held));
    if (result?.status === 'signed') res.attachment('declaration-signed.pdf').send(result.pdf);
    else res.redirect(303, home);
  }

  async function clear(req: Request, res: Response): Promise<void> {
    const held = heldJob(req);
    if (held && held.job.field === req.query.job) {
      // If the job has moved on since the page was drawn, the person is shown that instead.
      const { status } = await collect(res, held);
      if (status === req.query.seen) {
        // A rejected file is left for someone to look at. The log has its processId.
        if (status !== 'rejected') await signing.discard(held.job);
        await replaceJob(req, { expected: held, next: undefined });
      }
    }
    res.redirect(303, home);
  }

  function logOutage(res: Response, error: unknown): void {
    const { code, message, hint } = error as UaePassError;
    log('error', res, { type: 'error', code, message, hint });
  }

  /** Lets in only a person who can sign, and only from our own pages. Then answers whatever goes wrong. */
  function route(handler: (req: Request, res: Response) => Promise<void>): RequestHandler {
    async function run(req: Request, res: Response): Promise<void> {
      try {
        if (!signedIn(req).user.emiratesId) {
          throw new UaePassError('signing_not_eligible', 'The person has no verified Emirates ID.');
        }
        if (req.method === 'POST' && !(await auth.signInOf(req))) {
          throw new UaePassError(
            'cross_site_request',
            'The form came from another origin, or its session has ended.',
          );
        }
        await handler(req, res);
      } catch (error) {
        if (!(error instanceof UaePassError)) throw error;
        if (error.status < 500) return auth.refuse(req, res, error, { returnTo: home });
        logOutage(res, error);
        showInterruption(site, req, res.status(503).set('Retry-After', '5'), 'signingDown');
      }
    }
    return (req, res, next) => void run(req, res).catch(next);
  }

  // Nearly every request here makes calls to UAE PASS, under a client that everyone shares.
  const limit = rateLimit({
    windowMs: 10 * 60_000,
    limit: 60,
    legacyHeaders: false,
    standardHeaders: true, // For Retry-After.
    validate: false,
    keyGenerator: (req) => signedIn(req).user.uuid,
    handler(req, res) {
      log('warn', res, { type: 'refusal', code: 'rate_limited' });
      showInterruption(site, req, res.status(429), 'signingTooOften');
    },
  });

  const guards = [requireSignIn(), limit];
  return Router()
    .get('/', guards, route(show))
    .post('/', guards, route(start))
    .get('/download', guards, route(download))
    .post('/clear', guards, route(clear));
}
