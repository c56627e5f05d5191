import { randomBytes } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { parse, serialize } from 'cookie';
import { sendFindings, sendStep } from './page.js';
import type { Return, Run, StepName } from './run.js';
import { script } from './script.js';

const COOKIE = 'uaepass.live-check';

export interface Guide {
  /** The only way in. Whoever has it can steer the check. */
  link: string;
  handle(req: IncomingMessage, res: ServerResponse): Promise<void>;
}

/** Leads one browser through the script. `onEnd` is called once the last page is sent. */
export function createGuide(run: Run, { onMove, onEnd }: Record<'onMove' | 'onEnd', () => void>): Guide {
  const { origin, basePath } = run.runtime;
  const key = randomBytes(16).toString('base64url');
  const home = `${basePath}/live-check/${key}`;
  const steps = script(run);
  let next = steps.next();
  /** The step of each errand that is over. Links carry the count, so that one on an old page does nothing. */
  const past: StepName[] = [];
  let left = false;

  async function advance(res: ServerResponse, step: StepName, back: Return): Promise<void> {
    past.push(step);
    left = false;
    next = steps.next(back);
    onMove();
    if (!(await next).done) return redirect(res, home);
    res.once('close', onEnd).setHeader('Set-Cookie', serialize(COOKIE, '', { path: '/', maxAge: 0 }));
    if (res.destroyed) onEnd();
    sendFindings(res, run);
  }

  async function handle(req: IncomingMessage, res: ServerResponse): Promise<void> {
    const url = URL.parse(req.url ?? '', origin);
    if (!url || req.method !== 'GET') return turnAway(res);
    const { pathname, searchParams: query } = url;
    const turn = past.length;
    const { value: errand } = await next;
    // Another request may have moved the check on meanwhile.
    if (turn !== past.length) return handle(req, res);
    if (!errand) return pathname === home ? sendFindings(res, run) : turnAway(res);
    const { step } = errand;

    if (pathname === home) {
      // Marks the browser for the returns that carry no state, which a health check on / would otherwise fake.
      res.setHeader('Set-Cookie', serialize(COOKIE, key, { path: '/', httpOnly: true, sameSite: 'lax' }));
      const choice = query.get('turn') === String(turn) ? query.get('do') : null;
      if (choice === 'skip') return advance(res, step, 'skipped');
      if (choice === 'stranded' && left) return advance(res, step, 'stranded');
      const round = past.filter((one) => one === step).length + 1;
      if (choice !== 'go') return sendStep(res, run, { step, round, href: `${home}?turn=${turn}&do=` });
      left = true;
      return redirect(res, errand.url);
    }

    const marked = parse(req.headers.cookie ?? '')[COOKIE] === key;
    const state = query.get('state');
    // Only an error may come without its state.
    const awaited = errand.state && (state || !query.has('error')) ? state === errand.state : marked;
    const isCallback = query.has('code') || query.has('error');
    if (left && awaited && pathname === errand.returnPath && isCallback === !!errand.state) {
      return advance(res, step, query);
    }
    return marked ? redirect(res, home) : turnAway(res);
  }

  return { link: origin + home, handle };
}

function redirect(res: ServerResponse, location: string): void {
  res.writeHead(303, { location, 'cache-control': 'no-store', 'referrer-policy': 'no-referrer' }).end();
}

function turnAway(res: ServerResponse): void {
  res.writeHead(404, { 'content-type': 'text/plain' }).end('Open the link that doctor --live printed.\n');
}
