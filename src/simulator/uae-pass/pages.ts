import { createHash } from 'node:crypto';
import ejs from 'ejs';
import type { Response } from 'express';
import type { Authorization } from './authorization.js';
import { MESSAGES } from './messages.js';
import { STYLE } from './page-style.js';
import { TEMPLATE } from './page-template.js';
import type { SimulatorPerson } from '../people.js';
import { FAULTS, type Provider } from './provider.js';

type Language = keyof typeof MESSAGES;

interface Pages {
  choose(res: Response, authorization: Authorization): void;
  error(res: Response, query: URLSearchParams): void;
}

export function createPages(provider: Provider): Pages {
  const render = ejs.compile(TEMPLATE, { strict: true, localsName: 'page' });
  const styleHash = createHash('sha256').update(STYLE).digest('base64');
  // No form-action: the form's answer is a redirect to the client, and on to wherever that leads.
  const policy = `default-src 'none'; style-src 'sha256-${styleHash}'; img-src data:; base-uri 'none'; frame-ancestors 'none'`;

  function send(res: Response, query: URLSearchParams, content: (language: Language) => object): void {
    const language = query.get('ui_locales') === 'ar' ? 'ar' : 'en';
    const other = new URLSearchParams(query);
    other.set('ui_locales', language === 'ar' ? 'en' : 'ar');
    const frame = { language, text: MESSAGES[language], style: STYLE, translation: `?${other.toString()}` };
    res.set('Content-Security-Policy', policy).send(render({ ...frame, ...content(language) }));
  }

  return {
    choose(res, { client, query }) {
      send(res, query, (language) => {
        const text = MESSAGES[language];
        const choices = client.face
          ? (['match', 'mismatch', 'failed'] as const).map((value) => ({
              name: 'outcome',
              value,
              label: text[value],
            }))
          : [...provider.people].map(([value, person]) => ({
              name: 'person',
              value,
              ...describe(value, person, language),
            }));
        const action = `/oauth2/authorize?${query.toString()}`;
        const title = client.face ? text.faceTitle : text.chooseTitle;
        return { title, detail: `${text.client}: ${client.id}`, form: { action, choices, faults: FAULTS } };
      });
    },
    error(res, query) {
      const detail = `${query.get('oauthErrorCode') ?? ''}: ${query.get('oauthErrorMsg') ?? ''}`;
      send(res, query, (language) => ({ title: MESSAGES[language].errorTitle, detail }));
    },
  };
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
