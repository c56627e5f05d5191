import type { ErrorRequestHandler, Request, RequestHandler, Response } from 'express';
import { problemBody } from '../../html/problem.js';
import { type PageError, UaePassError } from '../../index.js';
import { requestIdOf, traceOf } from '../../server/logging.js';
import type { Site } from '../site.js';

type Topic =
  'notFound' | 'badRequest' | 'serverError' | 'noEmiratesId' | 'noRecord' | 'registryDown' | 'tooManyLookups';

/** The middleware's refusals, in the app's own layout. */
export function showRefusal(site: Site): (error: PageError, req: Request, res: Response) => void {
  return ({ page }, req, res) =>
    site.show(req, res, () => ({
      path: '',
      translation: page.translation.href,
      title: page.title,
      body: problemBody(page, site.branding.logoUrl),
    }));
}

/** The app's own problems. `path` is where trying again leads. */
export function showProblem(
  site: Site,
  req: Request,
  res: Response,
  { topic, path }: { topic: Topic; path: string },
): void {
  site.show(req, res, (text) => {
    const actions = [{ label: text.goHome, href: `${site.basePath}/` }];
    if (topic === 'registryDown') actions.unshift({ label: text.tryAgain, href: site.basePath + path });
    // A page that is not found is not logged, so it has no reference.
    const reference = topic === 'notFound' ? undefined : { label: text.reference, value: requestIdOf(res) };
    const body = problemBody({ message: text[`${topic}Message`], actions, reference });
    return { path, title: text[`${topic}Title`], body };
  });
}

export function notFound(site: Site): RequestHandler {
  return (req, res) => {
    if (req.path.startsWith('/api/')) res.status(404).json({ error: 'not_found' });
    else showProblem(site, req, res.status(404), { topic: 'notFound', path: '/not-found' });
  };
}

export function lastHandler(site: Site): ErrorRequestHandler {
  return (error: unknown, req, res, _next) => {
    const { status: claimed } = Object(error) as { status?: unknown };
    const status = typeof claimed === 'number' && claimed >= 400 && claimed < 600 ? claimed : 500;
    const known = error instanceof UaePassError && {
      code: error.code,
      message: error.message,
      hint: error.hint,
    };
    const type = status < 500 ? 'refusal' : 'error';
    const entry = { type, requestId: requestIdOf(res), ip: req.ip, status, ...known, trace: traceOf(error) };
    site.logger[status < 500 ? 'warn' : 'error'](entry, type);

    if (res.headersSent) res.destroy();
    // An asset's error comes before the middleware has chosen a language.
    else if (!Object.hasOwn(req, 'uaePass')) res.sendStatus(status);
    else
      showProblem(site, req, res.status(status), {
        topic: status < 500 ? 'badRequest' : 'serverError',
        path: '/',
      });
  };
}
