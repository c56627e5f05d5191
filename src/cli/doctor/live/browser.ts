import { randomBytes } from 'node:crypto';
import { on } from 'node:events';
import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import { parse } from 'cookie';
import type { Check } from './check.js';
import { type Prompt, sendFindings, sendPrompt } from './page.js';

const COOKIE = 'uaepass.live-check';

/** The query that UAE PASS sent the browser back with, or the link that the tester chose. */
export type Answer = URLSearchParams | 'go' | 'no' | 'skip' | 'stranded';

/** The tester's browser. Requests are read one at a time, and only while a step waits for an answer. */
export class Browser {
  readonly #key = randomBytes(16).toString('base64url');
  /** The only way in. Whoever has it can steer the check. */
  readonly link: string;
  step = { title: '', text: '', position: '', round: 0 };
  readonly #requests;
  /** Links carry the number of their prompt, so that a link on an old page does nothing. */
  #turn = 0;
  /** The response to the last answer, which waits until there is a next page. */
  #waiting: ServerResponse | undefined;

  constructor(
    server: Server,
    readonly check: Check,
    readonly onAnswer: () => void,
  ) {
    this.link = `${check.runtime.origin}${check.runtime.basePath}/live-check/${this.#key}`;
    this.#requests = on(server, 'request');
  }

  /** Shows a page until the tester answers it, or until UAE PASS sends them back. */
  async prompt(prompt: Prompt): Promise<Answer> {
    const turn = String(this.#turn++);
    const { to } = prompt;
    if (to) this.step.round++;
    const page = { ...this.step, ...prompt, href: `${this.link}?turn=${turn}&do=` };
    if (this.#waiting) redirect(this.#waiting, this.link);

    let left = false;
    let answer: Answer | undefined;
    while (!answer) {
      const [req, res] = (await this.#requests.next()).value as [IncomingMessage, ServerResponse];
      this.#waiting = res.setHeader('Cache-Control', 'no-store').setHeader('Referrer-Policy', 'no-referrer');
      const url = req.method === 'GET' ? URL.parse(req.url ?? '', this.link) : null;
      const hasCookie = parse(req.headers.cookie ?? '')[COOKIE] === this.#key;

      if (url?.pathname === new URL(this.link).pathname) {
        res.setHeader('Set-Cookie', `${COOKIE}=${this.#key}; Path=/; HttpOnly; SameSite=Lax`);
        const choice = url.searchParams.get('turn') === turn && url.searchParams.get('do');
        left ||= choice === 'go';
        if (to && choice === 'go') redirect(res, to.url);
        else if (choice === 'go' || choice === 'no' || choice === 'skip') answer = choice;
        else if (left && choice === 'stranded') answer = choice;
        else sendPrompt(res, this.check, page);
      } else if (left && url && to && isReturn(url, to, hasCookie)) answer = url.searchParams;
      else if (hasCookie) redirect(res, this.link);
      else res.writeHead(404).end('Open the link that doctor --live printed.\n');
    }
    this.onAnswer();
    return answer;
  }

  /** Asks what only the tester can know. `undefined` means that they are not sure. */
  async ask(title: string, text: string): Promise<boolean | undefined> {
    const answer = await this.prompt({ title, text, question: true });
    return answer === 'skip' ? undefined : answer === 'go';
  }

  /** Resolves once the last page is sent, or the browser has gone. */
  async finish(): Promise<void> {
    const res = this.#waiting;
    if (!res || res.destroyed) return;
    res.setHeader('Set-Cookie', `${COOKIE}=; Path=/; Max-Age=0`);
    await new Promise((resolve) => sendFindings(res.once('close', resolve), this.check));
  }
}

/** A return with no state needs our cookie, or a health check on / could pass for the return from sign-out. */
function isReturn(url: URL, to: Required<Prompt>['to'], hasCookie: boolean): boolean {
  const query = url.searchParams;
  const isCallback = query.has('code') || query.has('error');
  if (url.pathname !== to.returnPath || isCallback !== !!to.state) return false;
  // Only an error may come without its state.
  return query.has('code') || (isCallback && query.get('state'))
    ? query.get('state') === to.state
    : hasCookie;
}

function redirect(res: ServerResponse, location: string): void {
  res.writeHead(303, { location }).end();
}
