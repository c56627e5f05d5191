import express, { type Request, type Response, Router } from 'express';
import { type Html, markup } from '../../html/markup.js';
import { otherLanguage } from '../../html/page.js';
import { rows } from '../../html/parts.js';
import { sendSimulatorPage } from '../page.js';
import type { SimulatorPerson } from '../people.js';
import { formOf, queryOf } from '../requests.js';
import { handle, PAGE_PATH } from './api-routes.js';
import { type Job, type Jobs, SIGNING_FAULTS, SIGNING_OUTCOMES } from './jobs.js';
import { MESSAGES } from './messages.js';
import { MissingPackage, type Signer, subjectOf } from './signer.js';

type Language = keyof typeof MESSAGES;

/** What the person's browser meets. As at UAE PASS, whoever has the link may sign. */
export function pageRoutes(parts: {
  jobs: Jobs;
  signer: Signer;
  people: ReadonlyMap<string, SimulatorPerson>;
  signedInPerson: (req: Request) => SimulatorPerson | undefined;
}): Router {
  const { jobs, signer, people, signedInPerson } = parts;
  const jobOf = (req: Request): Job | undefined => jobs.find(queryOf(req).get('signerProcessId'));

  function languageOf(req: Request): Language {
    const asked = queryOf(req).get('ui_locales') ?? jobOf(req)?.process.ui_locales?.[0];
    return asked?.startsWith('ar') ? 'ar' : 'en';
  }

  function showGone(req: Request, res: Response): void {
    const language = languageOf(req);
    const { goneTitle: title, goneMessage } = MESSAGES[language];
    sendSimulatorPage(res.status(410), { language, title, body: markup`<p>${goneMessage}</p>` });
  }

  function show(req: Request, res: Response): void {
    const job = jobOf(req);
    if (!job) return showGone(req, res);
    const language = languageOf(req);
    const text = MESSAGES[language];
    const query = `?signerProcessId=${job.id}`;
    const current = signedInPerson(req);
    const choices = (wanted: (person: SimulatorPerson) => boolean): Html[] =>
      [...people]
        .filter(([, person]) => wanted(person))
        .map(([key, person]) => choice(key, person, language));
    const own = choices((person) => person === current);
    const others = choices((person) => person !== current && person.userType !== 'SOP1' && !!person.idn);
    const faults = SIGNING_FAULTS.map((fault) => markup`<option value="${fault}">${text[fault]}</option>`);

    const body = markup`${rows([{ label: text.document, value: job.fileName }])}
<p><a href="${PAGE_PATH}/document${query}" target="_blank">${text.open}</a></p>
<form method="post" action="${PAGE_PATH}${query}&amp;ui_locales=${language}">
<label for="fault">${text.fault}</label>
<select id="fault" name="fault"><option value="">${text.none}</option>${faults}</select>
<p>${text.signAs}</p>
${own}${own.length > 0 && others.length > 0 && markup`<p>${text.signAsOther}</p>`}${others}
<div class="actions"><button name="outcome" value="cancel" class="button quiet">${text.cancel}</button>
<button name="outcome" value="fail" class="button quiet">${text.fail}</button></div>
</form>`;
    const translation = `${query}&ui_locales=${otherLanguage(language)}`;
    sendSimulatorPage(res, { language, translation, title: text.title, body });
  }

  function showDocument(req: Request, res: Response): void {
    const job = jobOf(req);
    if (job) res.type('pdf').send(job.content);
    else showGone(req, res);
  }

  async function decide(req: Request, res: Response): Promise<void> {
    const job = jobOf(req);
    if (!job) return showGone(req, res);
    const form = formOf(req);
    const outcome = SIGNING_OUTCOMES.find((name) => name === (form.get('outcome') ?? 'sign'));
    const fault = SIGNING_FAULTS.find((name) => name === form.get('fault'));
    const person = outcome === 'sign' ? people.get(form.get('person') ?? '') : {};
    if (!outcome || !person || (form.get('fault') && !fault)) {
      return void res.status(400).type('text').send('The person, the outcome or the fault is not known.');
    }
    try {
      res.redirect(303, await signer.answer(job, { outcome, person, fault }));
    } catch (error) {
      if (!(error instanceof MissingPackage)) throw error;
      const language = languageOf(req);
      const body = markup`<p lang="en" dir="ltr">${error.message}</p>`;
      sendSimulatorPage(res.status(501), { language, title: MESSAGES[language].missingTitle, body });
    }
  }

  return Router({ caseSensitive: true })
    .get(PAGE_PATH, show)
    .get(`${PAGE_PATH}/document`, showDocument)
    .post(PAGE_PATH, express.text({ type: () => true }), handle(decide));
}

function choice(key: string, person: SimulatorPerson, language: Language): Html {
  const arabic = language === 'ar' && [person.firstnameAR, person.lastnameAR].join(' ').trim();
  const level = typeof person.userType === 'string' && person.userType;
  return markup`<button name="person" value="${key}" class="choice">
<strong><bdi>${arabic || subjectOf(person).name}</bdi></strong><span class="note">${level}</span></button>\n`;
}
