import type { Response } from 'express';
import { type Html, markup } from '../../html/markup.js';
import { otherLanguage } from '../../html/page.js';
import { sendSimulatorPage } from '../page.js';
import type { SimulatorPerson } from '../people.js';
import type { Authorization } from './authorization.js';
import { MESSAGES } from './messages.js';
import { FAULTS, type Provider } from './provider.js';

type Language = keyof typeof MESSAGES;

interface Pages {
  choose(res: Response, authorization: Authorization): void;
  error(res: Response, query: URLSearchParams): void;
}

export function createPages(provider: Provider): Pages {
  return {
    choose(res, { client, query }) {
      const { language, translation } = languagesOf(query);
      const text = MESSAGES[language];
      const faults = FAULTS.map((fault) => markup`<option value="${fault}">${text[fault]}</option>`);
      const choices = client.face
        ? (['match', 'mismatch', 'failed'] as const).map((value) =>
            choice('outcome', value, { label: text[value] }),
          )
        : [...provider.people].map(([key, person]) => choice('person', key, describe(key, person, language)));
      const body = markup`<p class="note">${text.client}: <bdi>${client.id}</bdi></p>
<form method="post" action="/oauth2/authorize?${query.toString()}">
<label for="fault">${text.fault}</label>
<select id="fault" name="fault"><option value="">${text.none}</option>${faults}</select>
${choices}
<div class="actions"><button name="outcome" value="cancel" class="button quiet">${text.cancel}</button></div>
</form>`;
      const title = client.face ? text.faceTitle : text.chooseTitle;
      sendSimulatorPage(res, { language, translation, title, body });
    },
    error(res, query) {
      const { language, translation } = languagesOf(query);
      const body = markup`<p><bdi>${query.get('oauthErrorCode') ?? ''}: ${query.get('oauthErrorMsg') ?? ''}</bdi></p>`;
      sendSimulatorPage(res, { language, translation, title: MESSAGES[language].errorTitle, body });
    },
  };
}

/** The page's language, and the URL of the same page in the other one. */
function languagesOf(query: URLSearchParams): { language: Language; translation: string } {
  const language = query.get('ui_locales') === 'ar' ? 'ar' : 'en';
  const other = new URLSearchParams(query);
  other.set('ui_locales', otherLanguage(language));
  return { language, translation: `?${other.toString()}` };
}

function choice(name: string, value: string, { label, note }: { label: string; note?: string }): Html {
  return markup`<button name="${name}" value="${value}" class="choice">
<strong><bdi>${label}</bdi></strong>${note && markup`<span class="note">${note}</span>`}</button>\n`;
}

function describe(key: string, person: SimulatorPerson, language: Language): { label: string; note: string } {
  const text: Partial<Record<string, string>> = MESSAGES[language];
  const nameIn = (script: string): string =>
    [person[`firstname${script}`], person[`lastname${script}`]].join(' ').replace(/\s+/g, ' ').trim();
  const level = typeof person.userType === 'string' ? person.userType : '';
  return {
    label: nameIn(language.toUpperCase()) || nameIn('EN') || key,
    note: [text[kindOf(person)], level, text[level]].filter(Boolean).join(' · '),
  };
}

/** At SOP1 nothing is verified, so without `profileType` nobody knows where the person lives. */
function kindOf({ profileType, userType, nationalityEN, idn }: SimulatorPerson): string {
  if (profileType === '2' || (userType === 'SOP3' && !profileType && !idn)) return 'visitor';
  if (userType === 'SOP1') return profileType ? 'resident' : 'unknownKind';
  return nationalityEN === 'ARE' ? 'national' : 'resident';
}
