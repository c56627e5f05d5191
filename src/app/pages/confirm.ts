import express, { type Request, type Response, Router } from 'express';
import { markup } from '../../html/markup.js';
import { actions, rows, textField } from '../../html/parts.js';
import { requireConfirmation, requireSignIn } from '../../index.js';
import { MAX_BODY_BYTES } from '../limits.js';
import type { Site } from '../site.js';

const ACTION = 'set-daily-limit';
const DEFAULT_AMOUNT = '500';

/** An example of an action behind face confirmation. It changes nothing. */
export function confirmPages(site: Site): Router {
  function showForm(req: Request, res: Response, { typed, wrong }: { typed: unknown; wrong: boolean }): void {
    site.show(req, res, (text) => {
      const errors = wrong ? [{ field: 'amount', message: text.amountError }] : [];
      const attributes = markup`value="${typeof typed === 'string' && typed}" inputmode="numeric" autocomplete="off"`;
      const body = markup`<p class="notice">${text.exampleNote}</p>
<form method="post" action="${site.basePath}/confirm" novalidate>
${textField({ name: 'amount', label: text.amount, attributes }, errors)}
<p>${text.confirmLead}</p>
<div class="actions"><button class="button">${text.confirmButton}</button></div></form>`;
      return { path: '/confirm', title: text.confirmTitle, errors, body };
    });
  }

  function showDone(req: Request, res: Response, { amount }: { amount: number }): void {
    site.show(req, res, (text) => {
      const body = markup`<p>${text.confirmedLead}</p>
${rows([{ label: text.amount, value: String(amount) }])}
<p class="notice">${text.exampleNote}</p>
${actions([{ label: text.viewProfile, href: `${site.basePath}/profile` }])}`;
      return { path: '/confirm', title: text.confirmedTitle, body };
    });
  }

  return Router()
    .get('/', requireSignIn(), (req, res) => showForm(req, res, { typed: DEFAULT_AMOUNT, wrong: false }))
    .post(
      '/',
      requireSignIn(),
      express.urlencoded({ extended: false, limit: MAX_BODY_BYTES }),
      (req, res) => {
        const { amount: typed = DEFAULT_AMOUNT } = { ...(req.body as { amount?: unknown } | undefined) };
        const amount = amountOf(typed);
        if (!amount) return showForm(req, res.status(400), { typed, wrong: true });
        return req.uaePass.confirmWithFace({ action: ACTION, data: { amount }, returnTo: '/confirm/done' });
      },
    )
    .get('/done', requireConfirmation(ACTION), (req, res) => {
      // A real service carries the action out here, with this data and no other.
      showDone(req, res, req.uaePass.confirmation?.data as { amount: number });
    });
}

/** A whole number from 1 to 99,999, in Western or Arabic digits. */
function amountOf(typed: unknown): number | undefined {
  if (typeof typed !== 'string') return undefined;
  const digits = typed.trim().replace(/[٠-٩۰-۹]/g, (digit) => String(digit.charCodeAt(0) % 16));
  return /^[1-9]\d{0,4}$/.test(digits) ? Number(digits) : undefined;
}
