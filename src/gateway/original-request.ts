import type { Request } from 'express';

/** What the proxy is asking about. A caller may have forged it, so it never decides who gets in. */
export interface OriginalRequest {
  /** A person is looking: a refusal is a page, not JSON. */
  wantsPage: boolean;
  /** It can be sent to sign in, and then be made again. A form's post cannot. */
  redirectable: boolean;
  /** Not yet checked for safety. */
  returnTo: string | undefined;
}

export function originalRequest(req: Request): OriginalRequest {
  const get = (req.get('X-Forwarded-Method') ?? req.method).toUpperCase() === 'GET';
  const wantsPage = isPageLoad(req) && (get || req.get('Sec-Fetch-Mode') === 'navigate');
  return {
    wantsPage,
    redirectable: wantsPage && get,
    returnTo: get ? req.get('X-Forwarded-Uri') : undefined,
  };
}

/** The proxies pass on the browser's own headers. Over plain HTTP it sends no Sec-Fetch ones. */
function isPageLoad(req: Request): boolean {
  const background = ['Sec-Purpose', 'Purpose', 'X-Sec-Purpose', 'HX-Request'].some((name) => req.get(name));
  if (background || !req.get('Accept')?.includes('text/html')) return false;
  const destination = req.get('Sec-Fetch-Dest');
  if (destination === undefined) return req.get('X-Requested-With') !== 'XMLHttpRequest';
  return destination === 'document' || (destination === 'empty' && req.get('Sec-Fetch-Mode') === 'navigate');
}
