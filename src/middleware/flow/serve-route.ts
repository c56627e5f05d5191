import { UaePassError } from '../../protocol/error.js';
import { answerCors, requireOwnPost } from '../http/origins.js';
import { noStore } from '../http/reply.js';
import { isBackground } from '../http/request-kind.js';
import { localPath } from '../http/return-to.js';
import { refuse } from '../pages/refuse.js';
import { loadSignIn } from '../request/load-sign-in.js';
import type { RequestState } from '../request/request-state.js';
import { loadPending, mayBePending } from './pending.js';

export type Route = readonly [method: 'GET' | 'POST', handler: (request: RequestState) => Promise<void>];

/** What every route of ours does first: CORS, the method, where the request came from, and the session. */
export async function serveRoute(
  request: RequestState,
  name: string,
  [method, handler]: Route,
): Promise<void> {
  const { runtime, req, res } = request;
  noStore(res);
  if (answerCors(req, res, runtime)) return;
  if (name.startsWith('logout')) request.retry = `${runtime.paths.auth}/${name}`;
  try {
    if (req.method !== method) {
      res.setHeader('Allow', method);
      throw new UaePassError('method_not_allowed', `This route takes ${method} only.`);
    }
    if (method === 'POST') requireOwnPost(req, runtime);
    else if (isBackground(req)) {
      // htmx has taken over a link of the host's own: have it load the page in full.
      if (req.headers['hx-request']) res.set('HX-Redirect', localPath(req.originalUrl, runtime.basePath));
      throw new UaePassError('navigation_required', 'This is no page navigation.');
    }
    await loadSignIn(request, { onOurRoute: true });
    if (mayBePending(request)) await loadPending(request);
    await handler(request);
  } catch (error) {
    await refuse(request, error, { page: !isBackground(req) });
  }
}
