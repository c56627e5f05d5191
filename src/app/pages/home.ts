import type { RequestHandler } from 'express';
import { Html, markup } from '../../html/markup.js';
import { actions } from '../../html/parts.js';
import { signedOutNotice, signInButton } from '../../index.js';
import { nameOf } from '../format.js';
import type { Site } from '../site.js';

export function showHome(site: Site): RequestHandler {
  return (req, res) => {
    const { user } = req.uaePass;
    site.show(req, res, (text, language) => {
      if (user) {
        const body = markup`<p class="lead"><bdi>${nameOf(user, language)}</bdi></p>
${actions([{ label: text.viewProfile, href: `${site.basePath}/profile` }])}`;
        return { path: '/', title: text.welcomeBack, body };
      }
      const body = markup`<p class="lead">${text.homeLead}</p>
<div class="actions">${new Html(signInButton(req, { appearance: 'auto' }))}</div>
<section class="end"><h2>${text.howItWorks}</h2>
<ol class="steps"><li>${text.stepOne}</li><li>${text.stepTwo}</li><li>${text.stepThree}</li></ol></section>`;
      return { path: '/', title: text.homeTitle, notice: signedOutNotice(req), body };
    });
  };
}
