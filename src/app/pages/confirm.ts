import express, { type Request, type Response, Router } from 'express';
import { requireConfirmation, requireSignIn } from '../../index.js';
import { MAX_BODY_BYTES } from '../limits.js';
import type { Site } from '../site.js';

const ACTION = 'set-daily-limit';
const DEFAULT_AMOUNT = '500';

/** An example of an action behind face confirmation. It changes nothing. */
export function confirmPages(site: Site): Router {
  const show = (req: Request, res: Response, view: 'confirm' | 'confirmed', content: object): void =>
    site.show(req, res, (text) => ({ view, path: '/confirm', title: text[`${view}Title`], content }));

  return Router()
    .get('/', requireSignIn(), (req, res) => show(req, res, 'confirm', { amount: DEFAULT_AMOUNT }))
    .post(
      '/',
      requireSignIn(),
      express.urlencoded({ extended: false, limit: MAX_BODY_BYTES }),
      (req, res) => {
        const { amount: typed = DEFAULT_AMOUNT } = { ...(req.body as { amount?: unknown } | undefined) };
        const amount = amountOf(typed);
        if (!amount) return show(req, res.status(400), 'confirm', { amount: typed, wrong: true });
        return req.uaePass.confirmWithFace({ action: ACTION, data: { amount }, returnTo: '/confirm/done' });
      },
    )
    .get('/done', requireConfirmation(ACTION), (req, res) => {
      // A real service carries the action out here, with this data and no other.
      show(req, res, 'confirmed', req.uaePass.confirmation?.data as { amount: number });
    });
}

/** A whole number from 1 to 99,999, in Western or Arabic digits. */
function amountOf(typed: unknown): number | undefined {
  if (typeof typed !== 'string') return undefined;
  const digits = typed.trim().replace(/[٠-٩۰-۹]/g, (digit) => String(digit.charCodeAt(0) % 16));
  return /^[1-9]\d{0,4}$/.test(digits) ? Number(digits) : undefined;
}
