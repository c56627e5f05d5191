import type { Request, Response } from 'express';
import { markup } from '../../html/markup.js';
import { type Action, actions, button, rows } from '../../html/parts.js';
import { problemBody } from '../../html/problem.js';
import { requestIdOf } from '../../server/logging.js';
import type { SigningResult } from '../../signing/index.js';
import { formatTime, maskEmiratesId } from '../format.js';
import type { Site } from '../site.js';
import { DECLARATION } from './declaration.js';
import type { HeldJob } from './held-job.js';

const path = '/sign';

export function showDeclaration(site: Site, req: Request, res: Response): void {
  site.show(req, res, (text, language) => {
    const { title, paragraphs } = DECLARATION[language];
    const body = markup`<p>${text.signingLead}</p>
<div class="notice"><h2>${title}</h2>${paragraphs.map((paragraph) => markup`<p>${paragraph}</p>`)}</div>
<p><a href="${site.basePath}/assets/declaration.pdf">${text.signingOpenPdf}</a></p>
${actions([{ label: text.signingButton, href: site.basePath + path, method: 'post' }])}`;
    return { path, title: text.signingTitle, body };
  });
}

const TOPICS = {
  pending: 'signingPending',
  cancelled: 'signingCancelled',
  failed: 'signingFailed',
  expired: 'signingExpired',
  rejected: 'signingRejected',
} as const;

export function showResult(
  site: Site,
  req: Request,
  res: Response,
  { result, held }: { result: SigningResult; held: HeldJob },
): void {
  site.show(req, res, (text, language) => {
    // It names the job and what the person saw of it, so that an old tab cannot delete a signature.
    const startAgain: Action = {
      label: text.signingStartAgain,
      href: `${site.basePath}${path}/clear?job=${held.job.field}&seen=${result.status}`,
      method: 'post',
    };

    if (result.status === 'signed') {
      const { signer, signedAt } = result;
      const body = markup`<p>${text.signingSignedMessage}</p>
${rows([
  { label: text.signingSignedBy, value: signer.name },
  { label: text.emiratesId, value: maskEmiratesId(signer.emiratesId), language: 'en' },
  { label: text.signingSignedAt, value: signedAt && formatTime(signedAt, language) },
])}
${actions([{ label: text.signingDownload, href: `${site.basePath}${path}/download` }])}
<div class="end"><p class="note">${text.signingKeepNote}</p>
${button({ ...startAgain, label: text.signingDelete }, { quiet: true })}</div>`;
      return { path, title: text.signingSignedTitle, body };
    }

    const byOther = result.status === 'rejected' && result.reason === 'other_signer';
    const topic = byOther ? 'signingOtherSigner' : TOPICS[result.status];
    const body = problemBody({
      message: text[`${topic}Message`],
      actions:
        result.status === 'pending'
          ? [
              { label: text.signingContinue, href: held.url },
              { label: text.signingCheckAgain, href: site.basePath + path },
              startAgain,
            ]
          : [startAgain, { label: text.goHome, href: `${site.basePath}/` }],
      reference:
        result.status === 'rejected' ? { label: text.reference, value: requestIdOf(res) } : undefined,
    });
    return { path, title: text[`${topic}Title`], body };
  });
}

export function showInterruption(
  site: Site,
  req: Request,
  res: Response,
  topic: 'signingDown' | 'signingTooOften',
): void {
  site.show(req, res, (text) => {
    const body = problemBody({
      message: text[`${topic}Message`],
      actions: [
        { label: text.tryAgain, href: site.basePath + path },
        { label: text.goHome, href: `${site.basePath}/` },
      ],
      reference: { label: text.reference, value: requestIdOf(res) },
    });
    return { path, title: text[`${topic}Title`], body };
  });
}
