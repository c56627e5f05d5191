import { UaePassError } from '../../protocol/error.js';
import { answerCors, requireOwnPost } from '../http/origins.js';
import { noStore } from '../http/reply.js';
import { isBackground } from '../http/request-kind.js';
import { localPath } from '../http/return-to.js';
import { refuse } from '../pages/refuse.js';
import { loadSignIn } from '../request/load-sign-in.js';
import type { RequestState } from '../request/request-state.js';
import { oweSignOut } from './owed-sign-out.js';
import { loadPending } from './pending.js';

type Handler = (request: RequestState) => Promise<void>;

export interface Route {
  GET?: Handler;
  POST?: Handler;
  /** If the route fails, the sign-out at UAE PASS is left owed, and "try again" posts to it again. */
  signsOut?: true;
}

/** What every route of ours does first: CORS, the method, where the request came from, and the session. */
export async function serveRoute(request: RequestState, name: string, route: Route): Promise<void> {
  const { runtime, req, res } = request;
  noStore(res);
  if (answerCors(req, res, runtime)) return;
  if (route.signsOut) request.retry = `${runtime.paths.auth}/${name}`;
  let handler: Handler | undefined;
  try {
    handler = handlerFor(request, route);
    await loadSignIn(request, { onOurRoute: true });
    await loadPending(request);
    await handler(request);
  } catch (error) {
    if (handler && route.signsOut && !res.headersSent) oweSignOut(request);
    await refuse(request, error, { page: !isBackground(req) });
  }
}

/** Throws unless the request is a post from our own site, or a person's move to a page. */
function handlerFor({ runtime, req, res }: RequestState, route: Route): Handler {
  const handler = req.method === 'GET' || req.method === 'POST' ? route[req.method] : undefined;
  if (!handler) {
    const allowed = (['GET', 'POST'] as const).filter((method) => route[method]).join(', ');
    res.setHeader('Allow', allowed);
    throw new UaePassError('method_not_allowed', `This route takes ${allowed} only.`);
  }
  if (req.method === 'POST') requireOwnPost(req, runtime);
  else if (isBackground(req)) {
    // htmx has taken over one of the application's links: have it load the page in full.
    if (req.headers['hx-request']) res.set('HX-Redirect', localPath(req.originalUrl, runtime.basePath));
    throw new UaePassError('navigation_required', 'This is no page navigation.');
  }
  return handler;
}
